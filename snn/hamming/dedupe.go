package hamming

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/parallel"
)

var errWaveFull = errors.New("the wave has enough matches")

// Dedupe is [snn.Index.Dedupe] for hashes.
func (ix *Index) Dedupe(ctx context.Context, r int, opts ...snn.BatchOption) ([]int, error) {
	j, err := ix.job(ctx, "Dedupe", 0, nil, r, opts)
	if err != nil {
		return nil, err
	}
	j.queries, j.laterOnly = ix.rows, true
	const undecided, waveSize = -1, 1 << 12
	representatives := slices.Repeat([]int{undecided}, ix.count)
	// A wave searches the next undecided hashes, on the guess that they will be kept.
	var wave []int
	found := make([][]match, waveSize)
	for next := 0; next < ix.count; {
		for wave = wave[:0]; next < ix.count && len(wave) < waveSize; next++ {
			if representatives[next] == undecided {
				wave = append(wave, next)
			}
		}
		if err := j.searchWave(wave, found); err != nil {
			return nil, err
		}
		for i, id := range wave {
			if found[i] == nil {
				next = id
				break
			}
			if representatives[id] != undecided {
				continue
			}
			representatives[id] = id
			for _, m := range found[i] {
				if representatives[m.id()] == undecided {
					representatives[m.id()] = id
				}
			}
		}
		if j.Progress != nil {
			j.Progress(next, ix.count)
		}
	}
	return representatives, nil
}

// searchWave sets found to the matches of the first of some ids, and to nil for those that memory did not allow.
func (j *job) searchWave(ids []int, found [][]match) error {
	clear(found)
	ix, size := j.index, groupSize(j.index.count)
	var matches atomic.Int64
	err := parallel.For(ix.workers, (len(ids)+size-1)/size, func(_, group int) error {
		s := ix.borrow(j.Filter, j.k, false)
		defer ix.release(s)
		for _, id := range ids[group*size : min((group+1)*size, len(ids))] {
			j.add(s, id)
		}
		for i, q := range s.run(j.ctx) {
			found[group*size+i] = append([]match{}, q.found...)
			matches.Add(int64(len(q.found)))
		}
		if matches.Load() > int64(ix.count/4+len(ids)) {
			return errWaveFull
		}
		return j.ctx.Err()
	})
	if errors.Is(err, errWaveFull) {
		return j.ctx.Err()
	}
	return err
}
