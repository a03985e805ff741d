package suite

import (
	c "github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/runner"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// jobs asks about all the points at once, with the build on the clock.
func jobs() runner.Suite {
	lists := job(protocol.Lists, c.Nanoflann)
	treeJoin, cosineJoin := job(protocol.Join, c.CKDTree), func(t *trial, w *workload.Workload) {
		w.Metric = workload.Cosine
		job(protocol.Join, c.Sgemm)(t, w)
	}
	withBarePairs := func(t *trial, w *workload.Workload) {
		treeJoin(t, w)
		t.enter(w, c.SNN, protocol.Pairs).AllQueries = true
		t.enter(w, c.SNNTwo, protocol.Pairs).AllQueries = true
	}
	return runner.Suite{Name: "jobs", Plans: []runner.Plan{
		plan("lists-uniform3", uniform3, lists),
		plan("lists-lidar", cloud("lidar_a", 0.25), lists),
		plan("lists-airborne", cloud("airborne", 8), lists),
		plan("step-uniform3", uniform3, func(t *trial, w *workload.Workload) {
			w.History, w.Points = w.Points, w.Points.Jiggled(w.Radius/10)
			job(protocol.Step, c.Nanoflann)(t, w)
		}),
		plan("nearest1-lidar", scans(1), job(protocol.Match, c.Nanoflann)),
		plan("nearest10-lidar", scans(10), job(protocol.Match, c.Nanoflann)),
		plan("dbscan-lidar", cloud("lidar_a", 0.5), func(t *trial, w *workload.Workload) {
			w.MinPoints = 10
			job(protocol.DBSCAN, c.BallTree)(t, w)
		}),
		// scikit-learn would hold four billion neighbors. With hundreds even in a corner, the answer is plain.
		plan("dbscan-uniform3", uniform3, func(t *trial, w *workload.Workload) {
			if w.Radius = 0.1; t.source.Scale == 1 {
				w.Totals = map[string]float64{protocol.Clusters: 1, protocol.Noise: 0, protocol.Core: float64(w.Points.Rows())}
			}
			job(protocol.DBSCAN)(t, w)
		}),
		plan("pairs-uniform3", uniform3, withBarePairs),
		plan("pairs-lidar", cloud("lidar_a", 0.5), withBarePairs),
		plan("pairs-water", water, treeJoin),
		plan("pairs-words100", cloud("words100", wordsRadius), func(t *trial, w *workload.Workload) {
			w.Points = w.Points.Slice(0, t.source.Size(50_000))
			cosineJoin(t, w)
		}),
		plan("pairs-docs384", cloud("docs384", 0.32), cosineJoin),
	}}
}

func job(op protocol.Op, peers ...c.Contender) func(*trial, *workload.Workload) {
	return func(t *trial, w *workload.Workload) {
		t.FirstCalls = true
		if op != protocol.Match {
			w.Queries = w.Points
		}
		for _, ours := range []c.Contender{c.SNN, c.SNNAVX2, c.SNNTwo} {
			t.enter(w, ours, op)
		}
		for _, peer := range peers {
			t.enter(w, peer, op)
			t.beats(w, op, c.SNN, peer)
		}
		t.beats(w, op, c.SNNTwo, c.SNN)
	}
}

func cloud(name string, radius float64) loader {
	return func(s workload.Source) (*workload.Workload, error) { return s.Cloud(name, radius) }
}

// scans asks for the k nearest of each point of one scan in the scan before.
func scans(k int) loader {
	return func(s workload.Source) (*workload.Workload, error) {
		w, err := s.Scans("lidar_a", "lidar_b")
		if err == nil {
			w.K = k
		}
		return w, err
	}
}

func water(s workload.Source) (*workload.Workload, error) { return s.Tiled("water", []int{2, 2, 5}, 5) }
