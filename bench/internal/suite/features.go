package suite

import (
	"math"

	c "github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/bench/internal/runner"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// metrics compares the other metrics with the Euclidean one and with the peers that have them.
func metrics() runner.Suite {
	likeEuclidean := func(t *trial, euclidean *workload.Workload, others ...*workload.Workload) {
		t.enter(euclidean, c.SNN, queryOps...)
		for _, w := range others {
			t.follow(w, c.SNN, queryOps...)
			for _, op := range queryOps {
				t.costs(string(op)+": time over Euclidean on the same unit vectors", figure(w, c.SNN, op), figure(euclidean, c.SNN, op))
			}
		}
	}
	// A Python peer's single query is mostly the interpreter's, so both of ours face its batch.
	againstBatch := func(t *trial, w *workload.Workload, peer c.Contender) {
		t.enter(w, c.SNN, queryOps...).MinBatch = smallBatch
		t.enter(w, peer, batch)
		for _, op := range queryOps {
			t.faster(string(op)+": snn, times faster than the batch of "+peer.Name, figure(w, c.SNN, op), figure(w, peer, batch))
		}
	}
	return runner.Suite{Name: "metrics", Plans: []runner.Plan{
		plan("angular100", angular100, func(t *trial, w *workload.Workload) {
			likeEuclidean(t, w,
				w.Variant("angular100-cosine", workload.Cosine, 1-math.Cos(angular100Angle)),
				w.Variant("angular100-angular", workload.Angular, angular100Angle))
		}),
		plan("cities", places, func(t *trial, w *workload.Workload) {
			likeEuclidean(t, w.OnSphere("cities", true), w.Variant("cities-haversine", w.Metric, w.Radius))
		}),
		plan("uniform3", uniform3, func(t *trial, w *workload.Workload) {
			periodic := w.Variant("uniform3-periodic", w.Metric, w.Radius)
			periodic.Period = []float64{1, 1, 1}
			againstBatch(t, periodic, c.CKDTree)
			// These radii give balls of the Euclidean one's volume.
			againstBatch(t, w.Variant("uniform3-manhattan", workload.Manhattan, 0.0293), c.CKDTree)
			againstBatch(t, w.Variant("uniform3-chebyshev", workload.Chebyshev, 0.0161), c.CKDTree)
		}),
		plan("sift", sift, func(t *trial, w *workload.Workload) {
			againstBatch(t, w.Variant("sift-manhattan", workload.Manhattan, 1800), c.BallTree)
			againstBatch(t, w.Variant("sift-chebyshev", workload.Chebyshev, 75), c.BallTree)
		}),
	}}
}

// nearest measures batches of k-nearest queries.
func nearest() runner.Suite {
	against := func(peer c.Contender) func(*trial, *workload.Workload) {
		return func(t *trial, w *workload.Workload) {
			t.enter(w, c.SNN, protocol.Nearest)
			t.enter(w, peer, protocol.Nearest)
			t.beats(w, protocol.Nearest, c.SNN, peer)
		}
	}
	return runner.Suite{Name: "nearest", Plans: []runner.Plan{
		plan("fmnist", fmnist, against(c.Faiss)),
		plan("sift", sift, against(c.Faiss)),
		plan("uniform3", uniform3, against(c.Nanoflann)),
	}}
}

// pairs compares all pairs with a batch of the points against themselves.
func pairs() runner.Suite {
	fill := func(t *trial, w *workload.Workload) {
		w.Queries = w.Points
		if w.Metric == workload.Haversine {
			w.Totals = placesTotals(w, placesPairs)
		}
		t.enter(w, c.SNN, protocol.Pairs, batch, protocol.Stream).AllQueries = true
		t.faster("pairs: times faster than the faster of batch and stream",
			figure(w, c.SNN, protocol.Pairs), figure(w, c.SNN, batch), figure(w, c.SNN, protocol.Stream))
	}
	return runner.Suite{Name: "pairs", Plans: []runner.Plan{
		plan("cities", places, fill),
		plan("uniform3", uniform3, fill),
		plan("uniform50", uniform50, fill),
		plan("sift", sift, fill),
	}}
}

// dropIn runs one program on gonum's k-d tree and on ours.
func dropIn() runner.Suite {
	fill := func(t *trial, w *workload.Workload) {
		searches := []protocol.Op{single, protocol.Nearest, protocol.Closest}
		t.enter(w, c.DropIn, append(searches, build)...)
		t.enter(w, c.GonumKeepers, append(searches, build)...)
		for _, op := range searches {
			t.beats(w, op, c.DropIn, c.GonumKeepers)
		}
		t.beats(w, build, c.DropIn, c.GonumKeepers)
	}
	return runner.Suite{Name: "dropin", Plans: []runner.Plan{
		plan("uniform3", uniform3, fill),
		plan("cities", cities, fill),
		plan("sift", sift, fill),
	}}
}

// clustering measures DBSCAN, the index's build included.
func clustering() runner.Suite {
	const op = protocol.DBSCAN
	against := func(t *trial, ours, theirs *workload.Workload, algorithms ...c.Contender) {
		t.Memory = true
		t.enter(ours, c.SNN, op)
		var figures []runner.Figure
		for _, peer := range algorithms {
			t.enter(theirs, peer, op).LabelsOf = ours
			figures = append(figures, figure(theirs, peer, op))
		}
		t.faster("dbscan: snn, times faster than scikit-learn's fastest", figure(ours, c.SNN, op), figures...)
	}
	blobs := func(s workload.Source) (*workload.Workload, error) { return s.Blobs(200_000, 3), nil }
	// Brute force takes minutes in three dimensions, and the trees do on sift. The k-d tree is the slower on uniform3.
	return runner.Suite{Name: "dbscan", Plans: []runner.Plan{
		plan("cities", places, func(t *trial, w *workload.Workload) {
			w.Totals = placesTotals(w, placesClusters)
			// Unit vectors are quicker for scikit-learn than its haversine, and give the same labels.
			against(t, w, w.OnSphere(w.Name, true), c.KDTree, c.BallTree)
		}),
		plan("uniform3", uniform3, func(t *trial, w *workload.Workload) {
			against(t, withRadius(w, 0.012), w, c.BallTree)
		}),
		plan("sift", sift, func(t *trial, w *workload.Workload) {
			w.Points = w.Points.Slice(0, w.Points.Rows()/2) // all of them take the brute force most of a minute
			against(t, withRadius(w, 200), w, c.SklearnBrute)
		}),
		plan("blobs", blobs, func(t *trial, w *workload.Workload) {
			t.Memory = true
			// Within a blob of m points, a point has on average m(1 - exp(-r²/4)) within r.
			share := min(10/float64(w.Points.Rows()/10), 0.5)
			sparse := w.Variant("blobs-sparse", w.Metric, 2*math.Sqrt(-math.Log1p(-share)))
			large := t.source.Blobs(2_000_000, w.Radius)
			large.Name = "blobs-tenfold"
			for _, v := range []*workload.Workload{w, sparse, large} {
				t.enter(v, c.SNN, op)
			}
			t.fits("memory: the whole process, MB", figure(w, c.SNN, result.ProcessMemory), 1e6)
			t.costs("dbscan: time over that at ten neighbors", figure(w, c.SNN, op), figure(sparse, c.SNN, op))
			t.costs("dbscan: time over that of a tenth of the points", figure(large, c.SNN, op), figure(w, c.SNN, op))
			t.costs("memory: over that of a tenth of the points",
				figure(large, c.SNN, result.ProcessMemory), figure(w, c.SNN, result.ProcessMemory))
		}),
	}}
}

// live compares indexes that grew or turned over with fresh ones.
func live() runner.Suite {
	fill := func(t *trial, w *workload.Workload) {
		t.Memory = true
		// All the points pass through a window of a tenth, which then fills with the first tenth again.
		window := w.Variant(w.Name+"-window", w.Metric, w.Radius)
		window.Points, window.History = w.Points.Slice(0, w.Points.Rows()/10), w.Points
		if w.Points.Dim <= lowDim {
			window.Radius *= math.Pow(10, 1/float64(w.Points.Dim))
		}
		t.enter(w, c.SNN, build, single, batch)
		t.follow(w, c.SNNAdded, build, single, batch)
		t.follow(window, c.SNN, build, single, batch)
		t.follow(window, c.SNNWindow, build, single, batch)
		t.trails(w, build, c.SNNAdded, c.SNN)
		for _, op := range queryOps {
			t.trails(w, op, c.SNNAdded, c.SNN)
			t.trails(window, op, c.SNNWindow, c.SNN)
		}
		t.fits("memory: highest in turnovers 6 to 10, over 1 to 5", figure(window, c.SNNWindow, result.MemoryGrowth), 1)
	}
	return runner.Suite{Name: "live", Plans: []runner.Plan{plan("uniform3", uniform3, fill), plan("sift", sift, fill)}}
}

// csv measures the reading of large text tables.
func csv() runner.Suite {
	table := func(decimals int) loader {
		return func(s workload.Source) (*workload.Workload, error) { return s.Table(500_000, 10, decimals), nil }
	}
	fill := func(t *trial, w *workload.Workload) {
		t.Memory = true
		sum := 0.0
		for _, v := range w.Points.Values {
			sum += v
		}
		w.Totals = map[string]float64{protocol.CellSum: sum}
		t.enter(w, c.PointIO, protocol.Read)
		t.enter(w, c.Pandas, protocol.Read)
		t.beats(w, protocol.Read, c.PointIO, c.Pandas)
		t.fits("memory: peak over the matrix", figure(w, c.PointIO, result.PeakMemory), w.Bytes())
	}
	return runner.Suite{Name: "csv", Plans: []runner.Plan{
		plan("csv-4-decimals", table(4), fill),
		plan("csv-all-digits", table(0), fill),
	}}
}
