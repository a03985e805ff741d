package parallel

import (
	"errors"
	"slices"
	"sync/atomic"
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

func TestAWorkersPanicGoesOnInTheCaller(t *testing.T) {
	started := make(chan struct{})
	defer func() {
		if value := recover(); value != "from a worker" {
			t.Errorf("recovered %v", value)
		}
	}()
	_ = For(2, 2, func(worker, _ int) error {
		if worker == 0 {
			<-started
			return nil
		}
		close(started)
		panic("from a worker")
	})
}

func TestOrderedKeepsOrderAndRoom(t *testing.T) {
	const tasks, room = 40, 2
	failure := errors.New("failure")
	for trial := range 200 {
		workers, failAt := 1+trial%5, []int{-1, -1, trial % 90}[trial%3]
		var want, got []int
		var ahead atomic.Int64
		for task := range tasks {
			want = append(want, slices.Repeat([]int{task}, 1+task*trial%9)...)
		}
		err := Ordered(workers, tasks, room, func(out *Producer[int]) error {
			for range out.Task * trial % 9 {
				*out.Piece = out.Task
				if ahead.Add(1) > int64((room+3)*workers) {
					t.Errorf("%d workers are %d pieces ahead", workers, ahead.Load())
				}
				if err := out.Send(); err != nil {
					return err
				}
			}
			*out.Piece = out.Task
			ahead.Add(1)
			return nil
		}, func(piece *int) error {
			if ahead.Add(-1); len(got) == failAt {
				return failure
			}
			got = append(got, *piece)
			return nil
		})
		if failAt >= len(want) || failAt < 0 {
			failAt = len(want)
		}
		if !slices.Equal(got, want[:failAt]) || errors.Is(err, failure) != (failAt < len(want)) {
			t.Fatalf("trial %d: got %v and %v, want %v", trial, got, err, want[:failAt])
		}
	}
}
