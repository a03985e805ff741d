package parallel

import (
	"errors"
	"slices"
	"testing"
)

func TestSpansCoverEverythingOnce(t *testing.T) {
	for _, n := range []int{0, 1, 7, 8, 100} {
		visits := make([]int, n)
		Spans(3, n, 7, func(_, from, to int) {
			for i := from; i < to; i++ {
				visits[i]++
			}
		})
		if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
			t.Errorf("n %d: visits %v", n, visits)
		}
	}
}

func TestForStopsAtAnError(t *testing.T) {
	failure, last := errors.New("failure"), 0
	err := For(1, 10, func(_, i int) error {
		if last = i; i == 4 {
			return failure
		}
		return nil
	})
	if !errors.Is(err, failure) || last != 4 {
		t.Errorf("got %v after task %d", err, last)
	}
}
