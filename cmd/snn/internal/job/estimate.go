package job

import (
	"context"
	"time"
)

// Estimate is what a job will take, roughly.
type Estimate struct {
	// Disk is the bytes in the folder, and Seconds those of one processor.
	Disk, Seconds float64
}

// estimate searches a sample against itself, and returns the mean number of neighbors in the whole.
func (p *Plan) estimate(ctx context.Context, sample []float64) (neighbors float64, err error) {
	sampled, points, asking := float64(len(sample)/p.Dim), float64(p.Sets[0].Points), float64(p.Sets[p.asking()].Points)
	if sampled < 2 {
		return 0, nil
	}
	start := time.Now()
	index, err := newIndex(p, sample, 1)
	if err != nil {
		return 0, err
	}
	building := time.Since(start).Seconds() / sampled
	const mostQueries = 1 << 13
	counts, err := index.BatchCount(ctx, sample[:min(len(sample), mostQueries*p.Dim)], p.Radius)
	if err != nil {
		return 0, err
	}
	searching := (time.Since(start).Seconds() - building*sampled) / float64(len(counts))
	for _, count := range counts {
		neighbors += float64(max(count-1, 0)) / float64(len(counts)) * points / (sampled - 1)
	}

	// Where blocks cannot be told apart, a search meets every point of each, at the speed of a scan.
	const moving, perCoordinate, perRecord, scanning = 150e-9, 4e-9, 50e-9, 6e-12
	if p.Dim > len(p.Blocks.Axes) {
		blocks, met := float64(len(p.Blocks.Boxes)), 0
		for block := range p.Blocks.Boxes {
			met += 1 + len(p.Blocks.Around(block))
		}
		searching = min(searching/sampled, scanning*float64(p.Dim+32)) * points * float64(met) / blocks / blocks
	}
	records, size := asking, 16.0
	switch {
	case p.Command == Pairs:
		records, size, searching = points*neighbors/2, 24, searching/2
	case p.Command == Dedupe:
		records, searching = points*min(neighbors, crowded)/2, searching/2
	case p.Command == Query && !p.Count:
		records, size = asking*(neighbors+1), 24
	}
	all := points + asking*float64(p.asking())
	p.Estimate = Estimate{
		Disk:    all*float64(8+p.budget().rowBytes()) + records*size,
		Seconds: all*(moving+perCoordinate*float64(p.Dim)) + points*building + asking*searching + records*perRecord,
	}
	return neighbors, nil
}
