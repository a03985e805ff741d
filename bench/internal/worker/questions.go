//go:build !noquestions

package worker

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/hamming"
)

type question = func(ctx context.Context, ix *snn.Index[float32], in *programInput[float32], opts ...snn.BatchOption) (digest float64, err error)

func init() {
	half := snn.WithFilter(func(_, id int) bool { return id%2 == 0 })
	questions = map[string]program[float32]{
		"pairs": ask(listPairs), "half-pairs": ask(listPairs, half), "batch": ask(batch), "half-batch": ask(batch, half),
		"nearest": ask(nearest), "half-nearest": ask(nearest, half), "dedupe": ask(dedupe), "bins": ask(bins),
		"skewed-pairs": ask(listPairs), "hash-pairs": hashPairs,
	}
}

// ask builds an index, on the clock, and asks it a question.
func ask(q question, opts ...snn.BatchOption) program[float32] {
	return func(in *programInput[float32], out *outcome) (digest float64, err error) {
		space := []snn.Option{snn.WithWorkers(in.Threads)}
		if p := in.Period; in.Program == "skewed-pairs" { // of the same volume
			space = append(space, snn.WithCell([]float64{p[0], 0, 0, p[0] / 3, p[1], 0, -p[0] / 4, p[1] / 2, p[2]}))
		} else if p != nil {
			space = append(space, snn.WithPeriod(p))
		}
		err = out.time(func() error {
			ix, err := snn.New(in.points, in.Dim, space...)
			if err == nil {
				digest, err = q(context.Background(), ix, in, opts...)
			}
			return err
		})
		return digest, err
	}
}

func listPairs(ctx context.Context, ix *snn.Index[float32], in *programInput[float32], opts ...snn.BatchOption) (float64, error) {
	return 0, ix.Pairs(ctx, in.radius, func([]snn.Pair) error { return nil }, opts...)
}

func batch(ctx context.Context, ix *snn.Index[float32], in *programInput[float32], opts ...snn.BatchOption) (float64, error) {
	return 0, ix.BatchFunc(ctx, in.queries, in.radius, func(int, []int, []float64) error { return nil }, opts...)
}

func nearest(ctx context.Context, ix *snn.Index[float32], in *programInput[float32], opts ...snn.BatchOption) (float64, error) {
	_, err := ix.BatchNearest(ctx, in.queries, in.k, opts...)
	return 0, err
}

func dedupe(ctx context.Context, ix *snn.Index[float32], in *programInput[float32], _ ...snn.BatchOption) (float64, error) {
	_, err := ix.Dedupe(ctx, in.radius)
	return 0, err
}

// bins counts the pairs within k evenly spaced radii.
func bins(ctx context.Context, ix *snn.Index[float32], in *programInput[float32], _ ...snn.BatchOption) (digest float64, err error) {
	radii := make([]float64, in.k)
	for i := range radii {
		radii[i] = in.radius * float64(i+1) / float64(in.k)
	}
	counts, err := ix.CountPairs(ctx, nil, radii)
	for _, count := range counts {
		digest += float64(count)
	}
	return digest, err
}

// hashPairs takes each coordinate as 16 bits. It joins the first k hashes, and charges the rest at the same time a pair.
func hashPairs(in *programInput[float32], out *outcome) (float64, error) {
	count := min(in.k, len(in.points)/in.Dim)
	var hashes []uint64
	for parts := range slices.Chunk(in.points[:count*in.Dim], 4) {
		hashes = append(hashes, uint64(parts[0])|uint64(parts[1])<<16|uint64(parts[2])<<32|uint64(parts[3])<<48)
	}
	err := out.time(func() error {
		ix, err := hamming.New(hashes, 16*in.Dim, hamming.WithWorkers(in.Threads))
		if err != nil {
			return err
		}
		return ix.Pairs(context.Background(), int(in.radius), func([]snn.Pair) error { return nil })
	})
	out.elapsed = time.Duration(float64(out.elapsed) * math.Pow(float64(len(in.points)/in.Dim)/float64(count), 2))
	return 0, err
}
