package query

import (
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/scan"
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
	c := memory.Cached[counter](&s.Cache)
	c.plan.Taker, c.plan.Counter, c.counts = c, c, memory.Sized(c.counts, s.Len())
	clear(c.counts)
	for _, p := range s.Parts {
		s.Enter(p)
		s.Scan(&c.plan)
	}
	return c.counts
}
