package partition

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// Each pair is exactly the radius apart by the library's own measure, along the first axis of the keys.
func TestReachCoversTheBoundary(t *testing.T) {
	type pair = [2][]float64
	random := rand.New(rand.NewPCG(1, 1))
	tiny := func() float64 { return math.Ldexp(1+random.Float64(), -20-random.IntN(40)) }
	directions := func() pair { x := tiny(); return pair{{x, 1}, {-x * random.Float64(), 1}} }
	parallel := func() pair {
		x, y, scale := random.Float64(), random.Float64(), 1+random.Float64()
		return pair{{x, y}, {x * scale, y * scale}}
	}
	for name, c := range map[string]struct {
		metric       snn.Metric
		period, cell []float64
		draw         func() pair
	}{
		"open":              {draw: func() pair { return pair{{tiny(), 0}, {random.Float64(), 0}} }},
		"across a period":   {period: []float64{0.7, 0}, draw: func() pair { return pair{{tiny(), 0}, {-tiny(), 0}} }},
		"far out of a cell": {cell: []float64{0.7, 0, 0.1, 0.9}, draw: func() pair { x := 1e6 * random.Float64(); return pair{{x, 0}, {x + tiny(), 0}} }},
		"cosine":            {metric: snn.Cosine, draw: directions},
		"cosine, parallel":  {metric: snn.Cosine, draw: parallel},
		"angular":           {metric: snn.Angular, draw: directions},
		"angular, parallel": {metric: snn.Angular, draw: parallel},
		"haversine": {metric: snn.Haversine, draw: func() pair {
			longitude := 80 + 20*random.Float64()
			return pair{{0, longitude}, {0, longitude + tiny()}}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			opts := []snn.Option{snn.WithMetric(c.metric)}
			if c.period != nil {
				opts = append(opts, snn.WithPeriod(c.period))
			} else if c.cell != nil {
				opts = append(opts, snn.WithCell(c.cell))
			}
			for range 2000 {
				p := c.draw()
				ix, err := snn.New(p[0], 2, opts...)
				if err != nil {
					t.Fatal(err)
				}
				found, err := ix.Nearest(nil, p[1], 1)
				if err != nil {
					t.Fatal(err)
				}
				r := found[0].Distance
				b := Blocks{Keys: NewKeys(NewProjection(c.metric, r, p[0], 2), r, c.period, c.cell, max(math.Abs(p[0][0]), math.Abs(p[1][0])))}
				var own, other [MaxAxes]float64
				KeyOf(&b.Keys, &own, p[0])
				if b.Boxes = []Box{{own, own}}; !b.Near(KeyOf(&b.Keys, &other, p[1]), 0) {
					t.Fatalf("%v are %g apart, but their keys %v and %v are out of the reach %v", p, r, own[:b.Width()], other[:b.Width()], b.Reach[:b.Width()])
				}
			}
		})
	}
}
