package suite

import (
	"cmp"
	"slices"

	c "github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/exact"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/bench/internal/runner"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

const (
	awkwardPoints = 200_000
	awkwardCheck  = 200 // queries to answer by brute force: enough to meet the rare cells
)

// awkward sets data that can defeat an index against a tidy twin, or against the paper's method.
func awkward() runner.Suite {
	return runner.Suite{Name: "awkward", Plans: []runner.Plan{
		untidy("far-half", awkwardPoints, farHalf),
		untidy("no-data", awkwardPoints, noData),
		untidy("two-values", awkwardPoints, twoValues),
		untidy("identical", 20_000, identical),
		plan("far-queries", drawn3(awkwardPoints, farScan), farQueries),
		plan("long-period", drawn3(awkwardPoints, centred), longPeriod),
		plan("drain", drawn3(100_000, unitCube), drain),
		heavyTailed("lognormal", 300, lognormal(2), workload.Euclidean),
		heavyTailed("pareto", 300, pareto(0.8), workload.Euclidean),
		heavyTailed("sentinels", 300, normal.sprinkled(1e-4, -9999), workload.Euclidean),
		heavyTailed("sparse-products", 64, lognormal(1).sprinkled(0.95, 0), workload.InnerProduct),
		plan("few-adds", fmnist, fewAdds),
		plan("clustering", drawn3(20_000, unitCube), untidyClusters),
	}}
}

func drawn3(n int, fill shape) loader {
	return func(s workload.Source) (*workload.Workload, error) { return s.Draw(n, 3, true, fill), nil }
}

// tenNeighbors is the radius at which the median query has about ten neighbors. It is rounded, so
// that no point lies on the boundary, where the order of a sum would decide.
func tenNeighbors(w *workload.Workload) float64 {
	sample := *w
	sample.Queries = w.Queries.Slice(0, 51)
	return result.Round(result.Median(exact.Reaches(&sample, 10)), 4)
}

// uniformTwin has n points in the unit cube.
func (t *trial) uniformTwin(w *workload.Workload, n int) *workload.Workload {
	twin := t.source.Draw(n, 3, true, unitCube)
	twin.Name, twin.K = w.Name+"-twin", w.K
	return twin
}

// likeTwin sets the time of each operation against the twin's.
func (t *trial) likeTwin(w, twin *workload.Workload, ops ...protocol.Op) {
	t.Check = awkwardCheck
	if !slices.ContainsFunc(t.Entries, func(e runner.Entry) bool { return e.Workload == twin }) {
		t.enter(twin, c.SNN, ops...).MinBatch = smallBatch
	}
	t.enter(w, c.SNN, ops...).MinBatch = smallBatch
	for _, op := range ops {
		t.costs(string(op)+": time over the twin's", figure(w, c.SNN, op), figure(twin, c.SNN, op))
	}
}

func untidy(name string, n int, fill shape) runner.Plan {
	return plan(name, drawn3(n, fill), func(t *trial, w *workload.Workload) {
		w.K = 5
		twin := t.uniformTwin(w, awkwardPoints)
		twin.Radius = tenNeighbors(twin)
		w.Radius = cmp.Or(tenNeighbors(w), twin.Radius)
		t.likeTwin(w, twin, protocol.SingleNearest, protocol.Nearest, protocol.Count)
	})
}

// untidyClusters has few points, since the brute force compares every two.
func untidyClusters(t *trial, twin *workload.Workload) {
	t.BruteLabels = true
	twin.Name, twin.Radius = "clustering-twin", tenNeighbors(twin)
	add := func(name string, fill shape) {
		w := t.source.Draw(20_000, 3, true, fill)
		w.Name, w.Radius = "clustering-"+name, cmp.Or(tenNeighbors(w), twin.Radius)
		t.likeTwin(w, twin, protocol.DBSCAN)
	}
	add("far-half", farHalf)
	add("no-data", noData)
	add("two-values", twoValues)
	add("identical", identical)
}

func farQueries(t *trial, w *workload.Workload) {
	w.K = 1
	twin := t.uniformTwin(w, awkwardPoints)
	w.Queries = twin.Queries
	t.likeTwin(w, twin, protocol.SingleNearest, protocol.Nearest)
}

func longPeriod(t *trial, w *workload.Workload) {
	w.Period = []float64{10, 10, 1e9}
	w.Radius = tenNeighbors(w)
	twin := w.Variant(w.Name+"-twin", w.Metric, w.Radius)
	twin.Period = []float64{10, 10, 0}
	t.likeTwin(w, twin, single, protocol.Count)
}

func drain(t *trial, w *workload.Workload) {
	twin := t.uniformTwin(w, 10_000)
	for _, v := range []*workload.Workload{w, twin} {
		v.Queries, v.K = &workload.Matrix{Values: []float64{0, 0, 0}, Dim: 3}, v.Points.Rows()/2
	}
	t.likeTwin(w, twin, protocol.Drain)
}

// heavyTailed gives both methods the same queries, since some cost far more than others.
func heavyTailed(name string, dim int, fill shape, metric string) runner.Plan {
	load := func(s workload.Source) (*workload.Workload, error) { return s.Draw(20_000, dim, false, fill), nil }
	return plan(name, load, func(t *trial, w *workload.Workload) {
		t.Check = awkwardCheck
		w.Metric, w.Queries = metric, w.Queries.Slice(0, samples*awkwardCheck)
		w.Radius = tenNeighbors(w)
		t.enter(w, c.SNN, single)
		t.follow(w, c.Slab, single)
		t.trails(w, single, c.SNN, c.Slab)
	})
}

func fewAdds(t *trial, w *workload.Workload) {
	t.Check = awkwardCheck / 4
	w.Points = w.Points.Slice(0, t.source.Size(30_000))
	// The last points are the added ones. They ask first, so that the check finds them.
	rows := make([]int, w.Points.Rows())
	for i := range rows {
		rows[i] = w.Points.Rows() - 1 - i
	}
	w.Queries, w.Adds = w.Points.Pick(rows), min(30, len(rows))
	w.Radius = 100 // near duplicates: the quicker the queries, the more a merge shows
	twin := w.Variant(w.Name+"-twin", w.Metric, w.Radius)
	t.enter(twin, c.SNN, build, protocol.Trickle).AllQueries = true
	t.enter(w, c.SNN, protocol.Trickle).AllQueries = true
	t.costs("trickle: time over the twin's", figure(w, c.SNN, protocol.Trickle), figure(twin, c.SNN, protocol.Trickle))
	t.costs("longest-add: time over a build's", figure(w, c.SNN, result.LongestAdd), figure(twin, c.SNN, build))
}
