package join

import (
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/snn/internal/metric"
)

func TestALongPeriodCostsATileNothing(t *testing.T) {
	rng, sp, points := rand.New(rand.NewPCG(1, 3)), space(metric.Euclidean, 2, 1e300, 0), make([]float64, 2*2048)
	for i := range points {
		points[i] = rng.Float64()
	}
	o := newOracle(t, &sp, false, points)
	if o.checkBlock(rng, []int{5}); o.s.Work().Measured > 2048 {
		t.Errorf("measured %d points", o.s.Work().Measured)
	}
}
