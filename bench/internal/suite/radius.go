package suite

import (
	"fmt"
	"math"
	"slices"

	c "github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/bench/internal/runner"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

var queryOps = []protocol.Op{single, batch}

// core sets radius search against every peer.
func core() runner.Suite {
	fill := func(t *trial, w *workload.Workload) {
		t.enterEveryone(w)
		t.compareEveryone(w)
	}
	return runner.Suite{Name: "core", Plans: []runner.Plan{
		plan("fmnist", fmnist, fill),
		plan("sift", sift, fill),
		plan("words100", words100, fill),
		plan("angular100", angular100, fill),
		plan("uniform50", uniform50, fill),
		plan("uniform2", uniform2, fill),
		plan("uniform3", uniform3, fill),
		plan("cities", cities, fill),
	}}
}

// Own sets a user's files against every peer.
func Own(points, queries string, radius float64) runner.Suite {
	load := func(s workload.Source) (*workload.Workload, error) { return s.Own(points, queries, radius) }
	return runner.Suite{Name: "own", Plans: []runner.Plan{plan("own", load, func(t *trial, w *workload.Workload) {
		t.enterEveryone(w)
		for _, peer := range peers {
			for _, op := range []protocol.Op{single, batch, build} {
				t.beats(w, op, c.SNN, peer)
			}
		}
	})}}
}

var (
	batchPeers  = []c.Contender{c.Faiss, c.Nanoflann, c.CKDTree, c.BallTree, c.KDTree, c.SklearnBrute}
	singlePeers = []c.Contender{c.GonumKDTree, c.GonumVPTree, c.NumPyGemv, c.NumPySlab}
	peers       = slices.Concat(batchPeers, singlePeers)
)

func (t *trial) enterEveryone(w *workload.Workload) {
	t.Memory = true
	t.enter(w, c.SNN, build, single, batch)
	for _, variant := range []c.Contender{c.SNNOpenBLAS, c.SNNAVX512, c.SNNAVXVNNI, c.SNNAVX2, c.SNNFloat64} {
		t.follow(w, variant, build, single, batch)
	}
	t.follow(w, c.SNNTwo, build, batch)
	for _, other := range append([]c.Contender{c.SNNPortable, c.Slab, c.SlabOpenBLAS}, batchPeers...) {
		t.enter(w, other, build, single, batch)
	}
	for _, peer := range singlePeers {
		if entry := t.enter(w, peer, build, single); peer == c.NumPySlab {
			entry.PacedBy = c.SlabOpenBLAS.Name
		}
	}
}

func (t *trial) compareEveryone(w *workload.Workload) {
	for _, op := range []protocol.Op{single, batch, build} {
		var figures []runner.Figure
		for _, peer := range peers {
			figures = append(figures, figure(w, peer, op))
			if op == batch {
				figures = append(figures, figure(w, peer, single))
			}
		}
		for _, ours := range []c.Contender{c.SNN, c.SNNAVX2} {
			t.faster(string(op)+": "+ours.Name+", times faster than the fastest peer", figure(w, ours, op), figures...)
		}
	}
	t.beats(w, single, c.SlabOpenBLAS, c.NumPySlab)
	for _, op := range queryOps {
		t.trails(w, op, c.SNN, c.SNNOpenBLAS)
	}
	for _, op := range []protocol.Op{single, batch, build} {
		t.trails(w, op, c.SNNFloat64, c.SNN)
	}
	t.beats(w, batch, c.SNNTwo, c.SNN)
	t.beats(w, build, c.SNNTwo, c.SNN)
	t.compareMemory(w)
}

func (t *trial) compareMemory(w *workload.Workload) {
	t.fits("memory: index over input", figure(w, c.SNN, result.IndexMemory), w.Bytes())
	t.fits("memory: building, beyond the index, over input", figure(w, c.SNN, result.BuildMemory), w.Bytes())
}

// answers runs all the queries at each radius whose totals are known.
func answers() runner.Suite {
	fill := func(checksums [2]uint32, known []knownAnswer) func(*trial, *workload.Workload) {
		return func(t *trial, w *workload.Workload) {
			t.Brief = true
			same := checksums == [2]uint32{w.Points.Checksum(), w.Queries.Checksum()}
			for _, k := range known {
				v := atRadius(w, k.radius)
				if same {
					v.Totals = map[string]float64{protocol.PairCount: k.pairs, protocol.IDSum: k.idSum}
				}
				t.enter(v, c.SNN, single, batch).AllQueries = true
			}
		}
	}
	return runner.Suite{Name: "answers", Plans: []runner.Plan{
		plan("fmnist", fmnist, fill(fmnistChecksums, fmnistAnswers)),
		plan("sift", sift, fill(siftChecksums, siftAnswers)),
	}}
}

func atRadius(w *workload.Workload, radius float64) *workload.Workload {
	return w.Variant(fmt.Sprintf("%s r=%.4g", w.Name, radius), w.Metric, radius)
}

// varied has data unlike the core's: real values in uneven, rotated clusters.
func varied() runner.Suite {
	fill := func(t *trial, w *workload.Workload) {
		t.Memory = true
		for _, entrant := range []c.Contender{c.SNN, c.SlabOpenBLAS, c.Faiss, c.Nanoflann} {
			t.enter(w, entrant, build, single, batch)
		}
		for _, op := range queryOps {
			t.faster(string(op)+": snn, times faster than the faster of faiss and nanoflann",
				figure(w, c.SNN, op), figure(w, c.Faiss, op), figure(w, c.Nanoflann, op))
			t.trails(w, op, c.SNN, c.SlabOpenBLAS)
		}
		t.compareMemory(w)
	}
	type m = workload.Mixture
	return runner.Suite{Name: "varied", Plans: []runner.Plan{
		plan("clusters3-far", mixture(m{Points: 300_000, Dim: 3, Clusters: 40, Width: 0.05, Offset: 1000}, 0.015), fill),
		plan("uniform12", uniform(200_000, 12, 0.5), fill),
		plan("clusters12-far", mixture(m{Points: 200_000, Dim: 12, Clusters: 40, Decay: 0.3, Width: 0.2, Offset: 1000}, 0.2), fill),
		plan("clusters64", mixture(m{Points: 100_000, Dim: 64, Clusters: 100, Decay: 0.5, Width: 0.5}, 0.72), fill),
		plan("embedding384", mixture(m{Points: 100_000, Dim: 384, Clusters: 1000, Decay: 0.4, Width: 0.6, Offset: 0.05, Unit: true}, 0.4), fill),
	}}
}

// edges looks for input on which the paper's method would beat the default one.
func edges() runner.Suite {
	fill := func(t *trial, w *workload.Workload) {
		for _, entrant := range []c.Contender{c.SNN, c.Slab, c.SlabOpenBLAS} {
			t.enter(w, entrant, queryOps...).MinBatch = smallBatch
		}
		for _, op := range queryOps {
			t.trails(w, op, c.SNN, c.Slab)
			t.trails(w, op, c.SNN, c.SlabOpenBLAS)
		}
	}
	suite := runner.Suite{Name: "edges"}
	add := func(name string, n, dim int, radius float64, change func(*workload.Workload)) {
		suite.Plans = append(suite.Plans, plan(name, func(s workload.Source) (*workload.Workload, error) {
			w := s.UniformHeldOut(n, samples*smallBatch, dim, radius) // few queries, since some return every point
			if change != nil {
				change(w)
			}
			return w, nil
		}, fill))
	}
	for _, shape := range []struct {
		dim    int
		radius float64
	}{{3, 0.05}, {50, 2.1}} {
		add := func(name string, radius float64, change func(*workload.Workload)) {
			add(fmt.Sprint(name, shape.dim), 50_000, shape.dim, radius, change)
		}
		add("nothing", 1e-6, nil)
		add("everything", 10, nil)
		add("duplicates", shape.radius, func(w *workload.Workload) {
			rows := make([]int, w.Points.Rows())
			for i := range rows {
				rows[i] = i % 20
			}
			w.Points = w.Points.Pick(rows)
			w.Queries = w.Points.Slice(0, w.Queries.Rows())
		})
		add("outlier", shape.radius, func(w *workload.Workload) { w.Points.Row(w.Points.Rows() / 2)[0] = 0x1p30 })
		add("far", shape.radius, func(w *workload.Workload) { w.Shift(10_000) })
	}
	add("uniform1", 200_000, 1, 1e-4, nil)
	add("uniform4096", 3000, 4096, 25.5, nil)
	return suite
}

// scaling compares each workload with one a tenth of its size.
func scaling() runner.Suite {
	fill := func(t *trial, large *workload.Workload) {
		t.Memory = true
		small := large.Variant(large.Name+"-tenth", large.Metric, large.Radius)
		small.Points = large.Points.Slice(0, large.Points.Rows()/10)
		ops := []protocol.Op{build}
		if large.Points.Dim <= lowDim {
			small.Radius *= math.Pow(10, 1/float64(large.Points.Dim)) // as many neighbors
			ops = append(ops, queryOps...)
		}
		t.enter(small, c.SNN, ops...)
		t.follow(large, c.SNN, ops...)
		for _, op := range append(ops, result.IndexMemory) {
			t.costs(string(op)+": over that of a tenth of the points", figure(large, c.SNN, op), figure(small, c.SNN, op))
		}
	}
	return runner.Suite{Name: "scaling", Plans: []runner.Plan{
		plan("uniform2-million", uniform(1_000_000, 2, 0.0033), fill),
		plan("uniform3", uniform3, fill),
		plan("sift", sift, fill),
		plan("angular100", angular100, fill),
	}}
}

// machine sets our scans beside the processor's limits, on data that is larger
// than the caches and has no direction to prune by.
func machine() runner.Suite {
	load := func(s workload.Source) (*workload.Workload, error) { return s.Sphere(500_000, 64, 0, 1.05), nil }
	return runner.Suite{Name: "machine", Plans: []runner.Plan{plan("isotropic64", load, func(t *trial, w *workload.Workload) {
		t.enter(w, c.Machine, protocol.Bandwidth, protocol.FloatRate, protocol.ByteRate)
		t.enter(w, c.SNN, queryOps...)
		t.enter(w, c.Slab, queryOps...)
		t.enter(w, c.SlabOpenBLAS, queryOps...)
	})}}
}
