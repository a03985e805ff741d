package snn_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// BenchmarkIndex times each kind of query on Gaussian data with a falling spectrum, at a radius
// that holds about 50 points. An operation is one build, or 1000 queries.
func BenchmarkIndex(b *testing.B) {
	const n, count = 100_000, 1000
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	for _, dim := range []int{3, 12, 128} {
		rng, data := rand.New(rand.NewPCG(1, 1)), make([]float32, (n+count)*dim)
		for i := range data {
			data[i] = float32(rng.NormFloat64() / (1 + float64(i%dim)/8))
		}
		points, queries := data[:n*dim], data[n*dim:]
		for _, method := range []snn.Method{snn.Auto, snn.Slab} {
			opts := []snn.Option{snn.WithMethod(method), snn.WithWorkers(1)}
			ix, err := snn.New(points, dim, opts...)
			check(err)
			near, err := ix.Nearest(nil, queries[:dim], 50)
			check(err)
			r, ids := near[len(near)-1].Distance, make([]int, 0, n)
			each := func(query func(q []float32) error) func() error {
				return func() (err error) {
					for at := 0; at < len(queries) && err == nil; at += dim {
						err = query(queries[at : at+dim])
					}
					return err
				}
			}
			for _, op := range []struct {
				name string
				run  func() error
			}{
				{"New", func() error { _, err := snn.New(points, dim, opts...); return err }},
				{"Within", each(func(q []float32) error { _, err := ix.Within(ids, q, r); return err })},
				{"Nearest", each(func(q []float32) error { _, err := ix.Nearest(near[:0], q, 10); return err })},
				{"Batch", func() error { _, err := ix.Batch(b.Context(), queries, r); return err }},
			} {
				b.Run(fmt.Sprintf("op=%s/dim=%d/method=%v", op.name, dim, method), func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						check(op.run())
					}
				})
			}
		}
	}
}
