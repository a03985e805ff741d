// Package exact finds the right answers by brute force, and compares results
// with them. It shares no code with the library.
package exact

import (
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/gosnn/gosnn/bench/internal/workload"
)

// An Answer is the right result of one query: Size ids, made of all of
// Required and any of Tied. Both are sorted.
type Answer struct {
	Required, Tied []int
	Size           int
}

// Within answers the queries of w at its radius.
func Within(w *workload.Workload) []Answer {
	distance, limit := metric(w), signed(w, w.Radius)
	return answerEach(w, func(q []float64) Answer {
		var ids []int
		for i := range w.Points.Rows() {
			if distance(w.Points.Row(i), q, limit) <= limit {
				ids = append(ids, i)
			}
		}
		return Answer{Required: ids, Size: len(ids)}
	})
}

// Nearest finds the k >= 1 nearest points to the queries of w.
// Contenders break ties in different ways, so any choice among them is right.
func Nearest(w *workload.Workload, k int) []Answer {
	distance := metric(w)
	return answerEach(w, func(q []float64) Answer {
		var best, distances []float64
		var ids []int
		limit := math.Inf(1)
		for i := range w.Points.Rows() {
			if d := distance(w.Points.Row(i), q, limit); d <= limit {
				ids, distances = append(ids, i), append(distances, d)
				at, _ := slices.BinarySearch(best, d)
				if best = slices.Insert(best, at, d); len(best) >= k {
					best, limit = best[:k], best[k-1]
				}
			}
		}
		answer := Answer{Size: len(best)}
		for i, id := range ids {
			if distances[i] < limit {
				answer.Required = append(answer.Required, id)
			} else if distances[i] == limit {
				answer.Tied = append(answer.Tied, id)
			}
		}
		return answer
	})
}

// Reaches returns for each query of w the tightest radius that takes in k >= 1 points.
func Reaches(w *workload.Workload, k int) []float64 {
	distance := metric(w)
	return answerEach(w, func(q []float64) float64 {
		best := slices.Repeat([]float64{math.Inf(1)}, k)
		for i := range w.Points.Rows() {
			if d := distance(w.Points.Row(i), q, best[k-1]); d < best[k-1] {
				at, _ := slices.BinarySearch(best, d)
				best = slices.Insert(best[:k-1], at, d)
			}
		}
		return signed(w, best[k-1])
	})
}

func answerEach[A Answer | float64](w *workload.Workload, answer func(q []float64) A) []A {
	answers := make([]A, w.Queries.Rows())
	workers := runtime.GOMAXPROCS(0)
	var group sync.WaitGroup
	for first := range workers {
		group.Add(1)
		go func() {
			defer group.Done()
			for i := first; i < len(answers); i += workers {
				answers[i] = answer(w.Queries.Row(i))
			}
		}()
	}
	group.Wait()
	return answers
}

// Compare counts the ids that got lacks and those that it should not have.
// A repeated id is added.
func (a Answer) Compare(got []int) (missed, added int) {
	required, tied := 0, 0
	for _, id := range slices.Compact(slices.Sorted(slices.Values(got))) {
		if _, ok := slices.BinarySearch(a.Required, id); ok {
			required++
		} else if _, ok := slices.BinarySearch(a.Tied, id); ok {
			tied++
		}
	}
	right := required + min(tied, a.Size-len(a.Required))
	return a.Size - right, len(got) - right
}
