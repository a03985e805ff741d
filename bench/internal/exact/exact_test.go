package exact

import (
	"math"
	"reflect"
	"testing"

	"github.com/gosnn/gosnn/bench/internal/workload"
)

func plane(query []float64, points ...float64) *workload.Workload {
	return workload.New(&workload.Matrix{Values: points, Dim: 2}, &workload.Matrix{Values: query, Dim: 2}, 0)
}

func TestDistances(t *testing.T) {
	for _, c := range []struct {
		metric string
		period []float64
		x, q   []float64
		want   float64
	}{
		{workload.Euclidean, nil, []float64{4, 5}, []float64{1, 1}, 5},
		{workload.Euclidean, nil, append(make([]float64, 15), 3, 4), make([]float64, 17), 5},
		{workload.Euclidean, []float64{10, 10}, []float64{8, 5}, []float64{1, 1}, 5},
		{workload.Euclidean, []float64{10, 0}, []float64{4, 2}, []float64{-3, -2}, 5},
		{workload.Euclidean, []float64{10, 1e9}, []float64{0, 1e-9}, []float64{0, -1e-9}, 2e-9},
		{workload.Euclidean, nil, []float64{-3.4e38, 5}, []float64{-3.4e38, 1}, 4},
		{workload.Euclidean, nil, []float64{-3.4e38, 5}, []float64{1, 1}, 3.4e38},
		{workload.Manhattan, nil, []float64{4, -3}, []float64{1, 1}, 7},
		{workload.Chebyshev, nil, []float64{4, -3}, []float64{1, 1}, 4},
		{workload.Cosine, nil, []float64{-2, 0}, []float64{5, 0}, 2},
		{workload.Angular, nil, []float64{2, 2}, []float64{5, 0}, math.Pi / 4},
		{workload.Haversine, nil, []float64{60, 10}, []float64{60, -170}, workload.EarthRadius * math.Pi / 3},
	} {
		got := metric(&workload.Workload{Metric: c.metric, Period: c.period})(c.x, c.q, math.Inf(1))
		if math.Abs(got-c.want) > 1e-12*c.want {
			t.Errorf("%s between %v and %v = %v, want %v", c.metric, c.x, c.q, got, c.want)
		}
	}
}

func TestWithinIncludesTheBoundary(t *testing.T) {
	w := plane([]float64{0, 0}, 3, 4, 3, 4.000001, 0, 0)
	w.Radius = 5
	if got, want := Within(w), []Answer{{Required: []int{0, 2}, Size: 2}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNearestSetsTiesApart(t *testing.T) {
	w := plane([]float64{0, 0}, 9, 9, 2, 0, 1, 0, 0, 2, 3, 0)
	if got, want := Nearest(w, 2), []Answer{{Required: []int{2}, Tied: []int{1, 3}, Size: 2}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestALargerProductIsNearer(t *testing.T) {
	w := plane([]float64{1, 2}, 1, 0, 3, 3, -4, 0, 0, 2)
	w.Metric = workload.InnerProduct
	if w.Radius = Reaches(w, 2)[0]; w.Radius != 4 {
		t.Errorf("the second largest product is 4, not %v", w.Radius)
	}
	if got, want := Within(w), []Answer{{Required: []int{1, 3}, Size: 2}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDBSCANGivesABorderPointToTheFirstCluster(t *testing.T) {
	w := &workload.Workload{Points: &workload.Matrix{Values: []float64{0, 9, 1, 1.5, 2, -1, -1.5, -2}, Dim: 1}, Radius: 1}
	if got, want := DBSCAN(w, 4), []int{0, -1, 0, 0, 0, 1, 1, 1}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCompare(t *testing.T) {
	answer := Answer{Required: []int{1, 2}, Tied: []int{5, 6}, Size: 3}
	for _, c := range []struct {
		got           []int
		missed, added int
	}{
		{[]int{6, 2, 1}, 0, 0},
		{[]int{1, 5, 6}, 1, 1},
		{[]int{1, 2, 5, 6}, 0, 1},
		{[]int{1, 1, 2, 5}, 0, 1},
		{[]int{1, 2, 9}, 1, 1},
		{nil, 3, 0},
	} {
		if missed, added := answer.Compare(c.got); missed != c.missed || added != c.added {
			t.Errorf("%v: missed %d and added %d, want %d and %d", c.got, missed, added, c.missed, c.added)
		}
	}
}

func TestNMI(t *testing.T) {
	classes := []int{0, 0, 1, 1}
	for _, c := range []struct {
		labels []int
		want   float64
	}{{[]int{7, 7, -1, -1}, 1}, {[]int{0, 1, 0, 1}, 0}, {[]int{0, 0, 1, 2}, 0.8}} {
		if got := NMI(classes, c.labels); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("NMI of %v = %v, want %v", c.labels, got, c.want)
		}
	}
}
