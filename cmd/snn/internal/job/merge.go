package job

import (
	"cmp"
	"context"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/cmd/snn/internal/job/spill"
	"github.com/gosnn/gosnn/cmd/snn/internal/table"
)

// Summary counts the points of a dedupe or a dbscan.
type Summary struct{ Kept, Clusters, Core, Noise int64 }

// The merge's scratch files: for sorting, for what its command needs, and for the labels of each set.
const (
	sortFile = iota
	spareFile
	labelFiles
)

type merge struct {
	*Job
	ctx      context.Context
	workers  int
	progress func(done, total int)
	in       *shelf
	scratch  []*scratch
	// skipped is nil, or has the rows that are no points.
	skipped                *spill.Bits
	out                    table.Writer
	pointNames, queryNames *table.Names
	summary                Summary
}

// Merge writes the result of a job whose tasks have finished, to the table that start returns. It leaves that open.
func (j *Job) Merge(ctx context.Context, workers int, start func(points, queries *table.Names) (table.Writer, error), progress func(done, total int)) (Summary, error) {
	reclaim()
	m := &merge{Job: j, ctx: ctx, workers: j.budget().workers(workers), progress: progress, in: newShelf(j)}
	defer m.in.close()
	for range labelFiles + len(j.Sets) {
		file, err := j.createScratch(j.path("snnjob-scratch"))
		if err != nil {
			return Summary{}, err
		}
		defer file.discard()
		m.scratch = append(m.scratch, file)
	}
	var labels []*spill.Texts
	for number, set := range j.Sets {
		if m.queryNames = new(table.Names); number == 0 {
			m.pointNames = m.queryNames
		}
		if set.Labelled {
			texts, err := m.loadLabels(number, m.queryNames)
			if labels = append(labels, texts); err != nil {
				return Summary{}, err
			}
		}
	}
	err := m.loadSkipped()
	if err == nil {
		m.out, err = start(m.pointNames, m.queryNames)
	}
	if err == nil {
		err = m.write()
	}
	for _, texts := range labels {
		err = cmp.Or(err, texts.Err())
	}
	return m.summary, err
}

func (m *merge) write() error {
	switch {
	case m.Command == Pairs:
		return m.pairs()
	case m.Command == DBSCAN:
		return m.clusters()
	case m.Command == Dedupe && m.Wide:
		return mergeKeepers[float64](m)
	case m.Command == Dedupe:
		return mergeKeepers[float32](m)
	case m.Count:
		return m.counts()
	}
	return m.neighbors()
}

func (m *merge) loadLabels(set int, names *table.Names) (*spill.Texts, error) {
	texts := spill.NewTexts(spill.NewArray(m.scratch[labelFiles+set], m.budget().labels()), m.Sets[set].Rows)
	names.Lookup = func(id int) string { return texts.Of(int64(id)) }
	return texts, m.in.each(m.scatterers(set), labelsKey, func(chunk []byte) error {
		for len(chunk) > 0 {
			id, label, rest := decodeLabel(chunk)
			texts.Put(id, label)
			chunk = rest
		}
		return texts.Err()
	})
}

func (m *merge) loadSkipped() error {
	set := &m.Sets[m.asking()]
	if set.Points == set.Rows {
		return nil
	}
	m.skipped = spill.NewBits(set.Rows)
	return eachValue(m.in, m.scatterers(m.asking()), skippedKey, m.skipped.Add)
}

// eachWave calls fn with each wave and its ids.
func (m *merge) eachWave(fn func(wave int, first, end int64) error) error {
	for wave := range m.waves() {
		m.progress(wave, m.waves())
		first := int64(wave) * m.Wave
		if err := cmp.Or(fn(wave, first, min(first+m.Wave, m.Sets[m.asking()].Rows)), m.ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// writeEach writes a line for each point of a wave: its name, and what fill writes.
func (m *merge) writeEach(first, end int64, fill func(id int64)) error {
	for id := first; id < end; id++ {
		if m.skipped != nil && m.skipped.Has(id) {
			continue
		}
		m.out.Point(m.queryNames, int(id))
		fill(id)
		if err := m.out.EndRow(); err != nil {
			return err
		}
	}
	return nil
}

func newSorter[R shuffle.Record](m *merge) *shuffle.Sorter[R] {
	return shuffle.NewSorter[R](m.scratch[sortFile], m.budget().sorting(), int(m.Wave))
}

// sortWave hands fn a wave's records in order.
func sortWave[R shuffle.Record](m *merge, sorter *shuffle.Sorter[R], wave int, first int64, fn func([]R) error) error {
	sorter.Begin(first)
	if err := m.in.each(m.blockTasks(), waveKey(wave), sorter.Add); err != nil {
		return err
	}
	return sorter.Each(fn)
}
