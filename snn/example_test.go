package snn_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/gosnn/gosnn/snn"
)

func Example() {
	ix, err := snn.New([]float64{0, 0, 3, 4, 1, 0, 9, 9}, 2)
	if err != nil {
		log.Fatal(err)
	}
	near, err := ix.Neighbors(nil, []float64{0, 0}, 5)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(near)
	// Output: [{0 0} {2 1} {1 5}]
}

func ExampleIndex_Batch() {
	ix, err := snn.New([]float32{0, 1, 2, 10}, 1)
	if err != nil {
		log.Fatal(err)
	}
	g, err := ix.Batch(context.Background(), []float32{0.75, 9.5}, 1, snn.WithSorted(), snn.WithDistances())
	if err != nil {
		log.Fatal(err)
	}
	for i := range len(g.Offsets) - 1 {
		from, to := g.Offsets[i], g.Offsets[i+1]
		fmt.Println(i, g.IDs[from:to], g.Distances[from:to])
	}
	// Output:
	// 0 [1 0] [0.25 0.75]
	// 1 [3] [0.5]
}

// Near-duplicate embeddings are the pairs at a small cosine distance.
func ExampleIndex_Pairs() {
	ix, err := snn.FromRows([][]float32{{1, 0, 2}, {0, 1, 0}, {2, 0.1, 4}}, snn.WithMetric(snn.Cosine))
	if err != nil {
		log.Fatal(err)
	}
	err = ix.Pairs(context.Background(), 0.01, func(pairs []snn.Pair) error {
		for _, p := range pairs {
			fmt.Println(p.I, p.J)
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output: 0 2
}

func ExampleIndex_Nearest() {
	paris, berlin, london := []float64{48.86, 2.35}, []float64{52.52, 13.40}, []float64{51.51, -0.13}
	ix, err := snn.FromRows([][]float64{berlin, london}, snn.WithMetric(snn.Haversine))
	if err != nil {
		log.Fatal(err)
	}
	nearest, err := ix.Nearest(nil, paris, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("place %d, %.0f km\n", nearest[0].ID, nearest[0].Distance)
	// Output: place 1, 343 km
}

func ExampleIndex_Add() {
	ix, err := snn.New[float64](nil, 1, snn.WithPeriod([]float64{10}))
	if err != nil {
		log.Fatal(err)
	}
	first, err := ix.Add([]float64{0.5, 5, 9.75})
	if err != nil {
		log.Fatal(err)
	}
	if err := ix.Remove(first); err != nil {
		log.Fatal(err)
	}
	fmt.Println(ix.Neighbors(nil, []float64{0}, 1))
	// Output: [{2 0.25}] <nil>
}

func ExampleIndex_Lists() {
	ix, err := snn.New([]float64{0, 1, 5}, 1)
	if err != nil {
		log.Fatal(err)
	}
	var lists snn.Lists
	for _, places := range [][]float64{{0, 1, 4}, {0, 3, 4}} {
		if err := ix.Move(places); err != nil {
			log.Fatal(err)
		}
		if err := ix.Lists(context.Background(), &lists, 1.5); err != nil {
			log.Fatal(err)
		}
		fmt.Println(lists.Of(0), lists.Of(1), lists.Of(2))
	}
	// Output:
	// [1] [0] []
	// [] [2] [1]
}

func ExamplePointError() {
	_, err := snn.New([]float64{0, 0, 1, math.NaN()}, 2)
	var fault *snn.PointError
	if errors.As(err, &fault) {
		fmt.Println(fault.Row, fault.Column, errors.Is(err, snn.ErrNotFinite))
	}
	// Output: 1 1 true
}

// The two nearest points with even ids, but none farther than 5.
func ExampleIndex_Search() {
	ix, err := snn.New([]float64{0, 1, 7, 3}, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ix.Search(nil, []float64{1}, 2, 5, func(id int) bool { return id%2 == 0 }))
	// Output: [{0 1}] <nil>
}

// Each point's nearest other point. A copy of it still counts.
func ExampleWithFilter() {
	points := []float64{0, 0, 3}
	ix, err := snn.New(points, 1)
	if err != nil {
		log.Fatal(err)
	}
	g, err := ix.BatchNearest(context.Background(), points, 1, snn.WithFilter(func(query, id int) bool { return id != query }))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.IDs)
	// Output: [1 0 0]
}

func ExampleWithMaxDistance() {
	ix, err := snn.New([]float64{0, 1, 9}, 1)
	if err != nil {
		log.Fatal(err)
	}
	g, err := ix.BatchNearest(context.Background(), []float64{1, 5, 8}, 2, snn.WithMaxDistance(1))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.Offsets, g.IDs)
	// Output: [0 2 2 3] [1 0 2]
}

func ExampleWithRadii() {
	ix, err := snn.New([]float64{0, 1, 2, 3}, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ix.BatchCount(context.Background(), []float64{0, 0}, 0, snn.WithRadii([]float64{1, 2})))
	// Output: [2 3] <nil>
}

func ExampleIndex_Dedupe() {
	ix, err := snn.New([]float64{0, 1, 2, 2.5}, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ix.Dedupe(context.Background(), 1))
	// Output: [0 0 2 2] <nil>
}

func ExampleIndex_CountPairs() {
	ix, err := snn.New([]float64{0, 1, 2, 10}, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ix.CountPairs(context.Background(), nil, []float64{1, 2, 100}))
	// Output: [2 3 6] <nil>
}

// The point at the origin has an image at (5, 4).
func ExampleWithCell() {
	ix, err := snn.New([]float64{0, 0}, 2, snn.WithCell([]float64{10, 0, 5, 4}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ix.Nearest(nil, []float64{5, 3}, 1))
	// Output: [{0 1}] <nil>
}

func ExampleIndex_ImagePairs() {
	ix, err := snn.New([]float64{0, 1}, 1, snn.WithPeriod([]float64{3}))
	if err != nil {
		log.Fatal(err)
	}
	err = ix.ImagePairs(context.Background(), 3, func(pairs []snn.ImagePair) error {
		for _, p := range pairs {
			fmt.Println(p.I, p.J, p.Shift[0], p.Distance)
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Unordered output:
	// 0 0 1 3
	// 1 1 1 3
	// 0 1 0 1
	// 0 1 -1 2
}
