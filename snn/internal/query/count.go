package query

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/part"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

type counter struct {
	plan   scan.Plan
	counts []int
}

func (c *counter) Count(query int32, neighbors int) { c.counts[query] += neighbors }

func (c *counter) Take(hits []kernel.Hit) {
	for _, hit := range hits {
		c.counts[hit.Query] += bits.OnesCount64(hit.Sure)
	}
}

// Count returns each query's number of neighbors. They are valid until the scanner's next query.
func Count[T kernel.Float](s *scan.Scanner[T]) []int {
	c := newCounter(s)
	for _, p := range s.Parts {
		s.Enter(p)
		s.Scan(&c.plan)
	}
	return c.counts
}

// CountUnder is Count within one subtree of a part.
func CountUnder[T kernel.Float](s *scan.Scanner[T], p *part.Part[T], node tree.Node) []int {
	c := newCounter(s)
	s.Enter(p)
	s.ScanUnder(&c.plan, node)
	return c.counts
}

func newCounter[T kernel.Float](s *scan.Scanner[T]) *counter {
	c := memory.Cached[counter](&s.Cache)
	c.plan.Taker, c.plan.Counter, c.counts = c, c, memory.Sized(c.counts, s.Len())
	clear(c.counts)
	return c
}
