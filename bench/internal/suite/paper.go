package suite

import (
	"fmt"

	c "github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/runner"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

// sweepQueries is a sample: the paper has as many queries as points.
const sweepQueries = 4000

// paper repeats the experiments of the paper. A workload's name is its group,
// a slash, and the setting; the report goes by the group.
func paper() runner.Suite {
	suite := runner.Suite{Name: "paper"}
	for _, sw := range sweeps {
		for step := range max(len(sw.sizes), len(sw.dims)) {
			suite.Plans = append(suite.Plans, sw.plan(step))
		}
	}
	for _, set := range searchSets {
		suite.Plans = append(suite.Plans, set.searchPlan())
	}
	for _, set := range clusterSets {
		suite.Plans = append(suite.Plans, set.clusterPlan())
	}
	return suite
}

// paperSearch enters the paper's contenders and ours, query by query as there.
func (t *trial) paperSearch(w *workload.Workload, figure float64) {
	t.Brief = true
	if t.source.Scale == 1 {
		w.Paper = &figure
	}
	t.enter(w, c.SNN, build, single)
	for _, entrant := range []c.Contender{c.SlabOpenBLAS, c.BallTree, c.KDTree} {
		t.enter(w, entrant, build, single)
	}
	t.enter(w, c.SklearnBrute, single)
	t.enter(w, c.NumPyGemv, single)
}

func (sw sweep) plan(step int) runner.Plan {
	n, dim := sw.sizes[min(step, len(sw.sizes)-1)], sw.dims[min(step, len(sw.dims)-1)]
	varied := n
	if len(sw.dims) > 1 {
		varied = dim
	}
	load := func(s workload.Source) (*workload.Workload, error) {
		return s.UniformHeldOut(n, sweepQueries, dim, 0), nil
	}
	return plan(fmt.Sprintf("%s-%d", sw.name, varied), load, func(t *trial, w *workload.Workload) {
		for _, r := range sw.radii {
			v := w.Variant(fmt.Sprintf("%s/%d r=%g", sw.name, varied, r.radius), w.Metric, r.radius)
			t.paperSearch(v, r.shares[step])
		}
	})
}

func (set paperSet) searchPlan() runner.Plan {
	load := func(s workload.Source) (*workload.Workload, error) {
		if set.name == "fmnist" {
			return s.FashionMNIST()
		}
		return s.Named(set.name)
	}
	return plan(set.name, load, func(t *trial, w *workload.Workload) {
		if set.angular {
			w.Metric = workload.Angular
			w = w.OnSphere(w.Name, false)
		}
		for i, radius := range set.radii {
			if set.angular {
				radius = workload.Chord(radius)
			}
			v := atRadius(w, radius)
			v.Name = "real/" + v.Name
			t.paperSearch(v, set.figures[i])
		}
	})
}

func (set paperSet) clusterPlan() runner.Plan {
	load := func(s workload.Source) (*workload.Workload, error) { return s.UCI(set.name) }
	return plan(set.name, load, func(t *trial, w *workload.Workload) {
		t.Brief = true
		for i, eps := range set.radii {
			v := atRadius(w, eps)
			v.Name, v.Classes, v.Paper = "dbscan/"+v.Name, w.Classes, &set.figures[i]
			for _, entrant := range []c.Contender{c.SNN, c.SlabOpenBLAS, c.BallTree, c.KDTree, c.SklearnBrute} {
				t.enter(v, entrant, protocol.DBSCAN)
			}
		}
	})
}
