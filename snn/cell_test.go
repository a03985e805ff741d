package snn_test

// Skewed cells, and every periodic image.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// Adding one vector to another changes the cell, and not the lattice. In eighths, that is exact.
func TestSkewDoesNotChangeTheNearestImage(t *testing.T) {
	for seed := range shortOr(4, 30) {
		rng, dim := seeded(seed), 2+seed%2
		plain := space{dim, snn.Euclidean, [][]float64{{1, 0.25, -0.375, 0.875}, {1, 0.125, 0, 0.375, 0.875, 0, 0.25, 0.375, 5}}[dim-2]}
		skewed := slices.Clone(plain.period)
		for step := range 1 + seed%5 {
			to, from, times := step%dim, (step+1)%dim, float64(rng.IntN(41)-20)
			for j := range dim {
				skewed[to*dim+j] += times * skewed[from*dim+j]
			}
		}
		m := newModel(plain, draw[float64](rng, plain, shape{"", func(c cell) float64 { return 6 * c.signed() }}, 0, 700))
		ix, err := snn.New(m.data, dim, snn.WithCell(skewed))
		noError(t, err)
		m.checkJoins(t, ix, m.data[:100*dim], 1+seed*7%100)
	}
}

func TestBadCells(t *testing.T) {
	for says, c := range map[string]struct {
		dim  int
		opts []snn.Option
	}{
		"singular":        {3, []snn.Option{snn.WithCell([]float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9})}},
		"vector 2":        {2, []snn.Option{snn.WithCell([]float64{1, 0, 0, 0})}},
		"nearly singular": {2, []snn.Option{snn.WithCell([]float64{1, 0, 0, 1e-13})}},
		"NaN":             {2, []snn.Option{snn.WithCell([]float64{1, 0, math.NaN(), 1})}},
		"not 3":           {2, []snn.Option{snn.WithCell([]float64{1, 0, 1})}},
		"not 4":           {4, []snn.Option{snn.WithCell(make([]float64, 16))}},
		"manhattan":       {2, []snn.Option{snn.WithCell([]float64{1, 0, 0, 1}), snn.WithMetric(snn.Manhattan)}},
		"both":            {2, []snn.Option{snn.WithCell([]float64{1, 0, 0, 1}), snn.WithPeriod([]float64{1, 1})}},
	} {
		wantError(t, says, errorOf(snn.New[float64](nil, c.dim, c.opts...)), snn.ErrOption, says)
	}
	wantError(t, "far", errorOf(snn.New([]float64{0, 0, 0, 1e30}, 2, snn.WithCell([]float64{1, 0, 0, 1}))), snn.ErrDomain, "row 1, column 1")
}

func allImages[T snn.Float](t *testing.T, ix *snn.Index[T], r float64, opts ...snn.BatchOption) (all []snn.ImagePair) {
	t.Helper()
	noError(t, ix.ImagePairs(t.Context(), r, func(pairs []snn.ImagePair) error {
		all = append(all, pairs...)
		return nil
	}, opts...))
	return all
}

// images tries every shift of up to reach cells, in order.
func (m *model[T]) images(r float64, reach int) (all []snn.ImagePair) {
	var vectors [3][3]float64
	shifts := [][3]int{{}}
	for i := range m.dim {
		if vectors[i][i] = m.period[i]; m.skewed() {
			copy(vectors[i][:], m.period[i*m.dim:][:m.dim])
		} else if m.period[i] == 0 {
			continue
		}
		var longer [][3]int
		for _, shift := range shifts {
			for shift[i] = -reach; shift[i] <= reach; shift[i]++ {
				longer = append(longer, shift)
			}
		}
		shifts = longer
	}
	open, d, origin := space{dim: m.dim, metric: m.metric}, make([]float64, m.dim), make([]float64, m.dim)
	for a, first := range m.ids {
		for b := a; b < len(m.ids); b++ {
			for _, s := range shifts {
				for j := range d {
					by := float64(float64(s[0])*vectors[0][j]) + float64(float64(s[1])*vectors[1][j]) + float64(float64(s[2])*vectors[2][j])
					d[j] = float64(m.row(b)[j]) - float64(m.row(a)[j]) + by
				}
				if distance, _ := open.distance(d, origin); distance <= r && (a != b || cmp.Or(s[:]...) > 0) {
					all = append(all, snn.ImagePair{I: first, J: m.ids[b], Shift: s, Distance: distance})
				}
			}
		}
	}
	return all
}

func TestEveryImage(t *testing.T) {
	tenths := shape{"tenths", func(c cell) float64 { return float64(c.IntN(15))/10 - 0.5 }}
	for seed, s := range slices.Concat(everySpace(1), everySpace(2), everySpace(3)) {
		if s.period == nil {
			continue
		}
		m := newModel(s, draw[float64](seeded(seed), s, []shape{tenths, uniformShape}[seed%4/3], 0, shortOr(20, 70)))
		ix := m.build(t, snn.WithWorkers(1+seed%2))
		m.removeBoth(t, ix, 3, 11)
		all := m.images(1.5, 5)
		for try := range 12 {
			r := []float64{0, 1.5, all[try*37%len(all)].Distance}[min(try, 2)]
			allow := []func(query, id int) bool{nil, someAllowed}[try%4/3]
			want := slices.DeleteFunc(slices.Clone(all), func(p snn.ImagePair) bool { return p.Distance > r || allow != nil && !allow(p.I, p.J) })
			got := allImages(t, ix, r, snn.WithFilter(allow))
			slices.SortFunc(got, func(a, b snn.ImagePair) int { return cmp.Or(a.I-b.I, a.J-b.J, slices.Compare(a.Shift[:], b.Shift[:])) })
			if !slices.Equal(got, want) {
				t.Fatalf("%v, radius %v: got %s, want %s", s, r, brief(got), brief(want))
			}
		}
	}
}

func TestBadImages(t *testing.T) {
	images := func(s space, data []float64, r float64, opts ...snn.BatchOption) error {
		return newModel(s, data).build(t).ImagePairs(t.Context(), r, func([]snn.ImagePair) error { return nil }, opts...)
	}
	cell := everySpace(3)[9]
	wantError(t, "open", images(space{dim: 1}, nil, 1), snn.ErrOption, "period or a cell")
	wantError(t, "4-D", images(everySpace(4)[6], nil, 1), snn.ErrOption, "3 dimensions")
	wantError(t, "large", images(cell, nil, 1000), snn.ErrRadius, "images")
	wantError(t, "infinite", images(cell, nil, math.Inf(1)), snn.ErrRadius, "images")
	wantError(t, "far", images(cell, []float64{0, 0, 1e12}, 1), snn.ErrDomain, "shift")
	wantError(t, "cap", images(cell, []float64{0, 0, 0}, 5, snn.WithMaxResults(10)), snn.ErrTooManyResults)
}

func TestRealCells(t *testing.T) {
	for name, want := range map[string]string{"protein_tric": "52.6", "crystal_unit": "56.8"} {
		data, dim := realData[float64](t, name+".npy")
		cell, _ := realData[float64](t, name+".cell")
		ix, err := snn.New(data, dim, snn.WithCell(cell))
		noError(t, err)
		if got := fmt.Sprintf("%.1f", 2*float64(len(allImages(t, ix, 5)))/float64(ix.Len())); got != want {
			t.Errorf("%s: %s neighbors for each point, want %s", name, got, want)
		}
	}
}
