package metric

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestPeriodicEmbeddingIsTheNearestImage(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, period := range []float64{3e-323, 1e-300, 0.7, 1e300} {
		m := NewMeter[float64](&Space{Descriptor: Euclidean, Dim: 1, Period: []float64{period}})
		for trial := range 1000 {
			x, got := period*rng.NormFloat64()*[]float64{1e-20, 1, 1e7}[trial%3], []float64{0}
			if m.Embed(got, []float64{x}, Survey{}); got[0] != math.Remainder(x, period) && 2*math.Abs(got[0]) != period {
				t.Fatalf("with period %v, %v became %v", period, x, got[0])
			}
		}
	}
}

func TestPeriodicRadiiOfTheSurveyedPointsCoverThoseOfEach(t *testing.T) {
	m := NewMeter[float64](&Space{Descriptor: Euclidean, Dim: 2, Period: []float64{0.7, 1000}})
	survey := m.Survey([]float64{0, 0, 0.6, 0, 0.6, 999})
	anyOuter, anyInner := m.Radii(nil, 1e-6, survey)
	for _, row := range [][]float64{{0, 0}, {0.6, 0}, {0.6, 999}} {
		if outer, inner := m.Radii(&Query[float64]{Row: row}, 1e-6, survey); outer > anyOuter || inner < anyInner {
			t.Errorf("%v has radii %v and %v, beyond %v and %v", row, outer, inner, anyOuter, anyInner)
		}
	}
}
