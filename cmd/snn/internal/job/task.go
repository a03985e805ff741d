package job

import (
	"cmp"
	"context"
	"slices"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/partition"
	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
	"github.com/gosnn/gosnn/snn"
)

// A task is one attempt at a number. After the first stage it has a block.
type task[T snn.Float] struct {
	*Job
	ctx            context.Context
	block, workers int
	in             *shelf
	out            *shuffle.Writer
	key            [partition.MaxAxes]float64
}

func runTask[T snn.Float](ctx context.Context, j *Job, number, workers int, file *scratch) (err error) {
	reclaim()
	b, keys, scatters := j.budget(), j.keys(number), number < len(j.Shares)
	t := &task[T]{
		Job: j, ctx: ctx, workers: b.workers(workers), in: newShelf(j),
		out: shuffle.NewWriter(file, j.seed(number), keys, b.chunkSize(scatters, keys)),
	}
	defer t.in.close()
	if blocks := len(j.Blocks.Boxes); scatters {
		err = t.scatter(j.Shares[number])
	} else {
		t.block = (number - len(j.Shares)) % blocks
		err = stepsOf[T](j.Command)[(number-len(j.Shares))/blocks].run(t)
	}
	if err != nil {
		return err
	}
	return t.out.Finish()
}

func (t *task[T]) index(p *points[T]) (index[T], error) { return newIndex(t.Plan, p.rows, t.workers) }

// file adds a record to the wave of its point.
func file[R shuffle.Record, T snn.Float](t *task[T], r R) {
	shuffle.Put(t.out, waveKey(int(r[0]/t.Wave)), r)
}

// loadBlock returns the block's points, and how many of the first ones are its rim.
func (t *task[T]) loadBlock() (own *points[T], rim int, err error) {
	if own, err = load[T](t.in, t.scatterers(0), rimKey(t.block), interiorKey(t.block)); err != nil {
		return nil, 0, err
	}
	bytes, err := t.in.size(t.scatterers(0), rimKey(t.block))
	return own, int(bytes / int64(own.recordSize())), err
}

// indexBlock returns an index of the block's points, and those without their rows.
func (t *task[T]) indexBlock() (own *points[T], ix index[T], err error) {
	if own, _, err = t.loadBlock(); err == nil {
		ix, err = t.index(own)
		own.rows = nil
	}
	return own, ix, err
}

// loadRim returns the rim of the block, with its tags.
func (t *task[T]) loadRim() (rim *points[T], err error) {
	if rim, err = load[T](t.in, t.scatterers(0), rimKey(t.block)); err == nil {
		rim.tags, err = t.tagsOf(t.block, nil)
	}
	return rim, err
}

// tag leaves the next stage a number for each point of the rim.
func (t *task[T]) tag(rim int, tagOf func(i int) int64) {
	for i := range rim {
		shuffle.Put(t.out, tagsKey, shuffle.Link{int64(i), tagOf(i)})
	}
}

func (t *task[T]) tagsOf(block int, dst []int64) ([]int64, error) {
	tagger := Stage{First: len(t.Shares) + block, Last: len(t.Shares) + block}
	bytes, err := t.in.size(tagger, tagsKey)
	dst = slices.Grow(dst[:0], int(bytes/16)+1)[:bytes/16]
	return dst, cmp.Or(err, eachValue(t.in, tagger, tagsKey, func(tag shuffle.Link) { dst[tag[0]] = tag[1] }))
}

func (t *task[T]) near(row []T) bool {
	return t.Blocks.Near(partition.KeyOf(&t.Blocks.Keys, &t.key, row), t.block)
}

// led returns the blocks around whose pairs with this one are this task's.
func (t *task[T]) led() []int {
	return slices.DeleteFunc(t.Blocks.Around(t.block), func(other int) bool { return !partition.Leads(t.block, other) })
}

// A halo is the points of a set, in some blocks, that may have neighbors in the task's own.
type halo struct {
	set    int
	blocks []int
	// tagged, unless nil, chooses points by their tags, which they then come with.
	tagged func(tag int64) bool
}

// visit hands fn a halo, a batch at a time.
func (t *task[T]) visit(h halo, fn func(batch *points[T]) error) error {
	read, batch := &points[T]{dim: t.Dim}, &points[T]{dim: t.Dim}
	flush := func() error {
		defer batch.truncate(0)
		if batch.len() == 0 {
			return nil
		}
		return cmp.Or(fn(batch), t.out.Err())
	}
	var tags []int64
	size := t.budget().batch()
	for _, block := range h.blocks {
		keys, at, err := []int{rimKey(block)}, 0, error(nil)
		if block == t.block {
			keys = append(keys, interiorKey(block))
		} else if h.tagged != nil {
			tags, err = t.tagsOf(block, tags)
		}
		take := func(chunk []byte) (err error) {
			read.truncate(0)
			if err = read.decode(chunk); h.tagged != nil {
				read.tags, at = tags[at:], at+read.len()
			}
			for i := 0; i < read.len() && err == nil; i++ {
				if block == t.block || (h.tagged == nil || h.tagged(read.tags[i])) && t.near(read.row(i)) {
					batch.add(read, i)
				}
				if batch.len() == size {
					err = flush()
				}
			}
			return err
		}
		for i := 0; i < len(keys) && err == nil; i++ {
			err = t.in.each(t.scatterers(h.set), keys[i], take)
		}
		if err != nil {
			return err
		}
	}
	return flush()
}

// meet calls fn with each of some points and its neighbors in an index.
func (t *task[T]) meet(ix index[T], queries *points[T], fn func(query int, ids []int, distances []float64), opts ...snn.BatchOption) error {
	return ix.BatchFunc(t.ctx, queries.rows, t.Radius, func(query int, ids []int, distances []float64) error {
		if len(ids) > 0 {
			fn(query, ids, distances)
		}
		return t.out.Err()
	}, opts...)
}

// inBatches hands fn copies of the points at some positions, with those positions.
func (t *task[T]) inBatches(p *points[T], positions []int, fn func(batch *points[T], positions []int) error) error {
	batch := &points[T]{dim: t.Dim}
	for some := range slices.Chunk(positions, t.budget().batch()) {
		batch.truncate(0)
		for _, i := range some {
			batch.add(p, i)
		}
		if err := fn(batch, some); err != nil {
			return err
		}
	}
	return nil
}

// meetOwn is meet for some of the points of the index, which fn gets by position.
func (t *task[T]) meetOwn(ix index[T], own *points[T], positions []int, fn func(position int, ids []int)) error {
	return t.inBatches(own, positions, func(batch *points[T], positions []int) error {
		return t.meet(ix, batch, func(query int, ids []int, _ []float64) { fn(positions[query], ids) })
	})
}
