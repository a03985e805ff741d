package suite

import (
	"fmt"
	"math"

	c "github.com/gosnn/gosnn/bench/internal/contender"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/runner"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

const whole = protocol.Program

// running returns a workload as the input of a program.
func running(w *workload.Workload, name, program string) *workload.Workload {
	v := *w
	v.Name, v.Program = name, program
	return &v
}

// race has a peer run the same program as ours.
func race(program string, ours, peer c.Contender) func(*trial, *workload.Workload) {
	return func(t *trial, w *workload.Workload) {
		w.Program = program
		t.enter(w, ours, whole)
		t.enter(w, peer, whole)
		t.faster("times faster than "+peer.Name, figure(w, ours, whole), figure(w, peer, whole))
	}
}

// questions sets the further questions against the plain ones, or against a peer.
func questions() runner.Suite {
	versus := func(program, plain string) func(*trial, *workload.Workload) {
		return func(t *trial, w *workload.Workload) {
			w.Program, w.Queries = program, w.Points
			twin := running(w, w.Name+"-twin", plain)
			t.enter(w, c.SNN, whole)
			t.enter(twin, c.SNN, whole)
			t.costs("time over "+plain, figure(w, c.SNN, whole), figure(twin, c.SNN, whole))
		}
	}
	hashes := func(bits int, radius float64, joined int) loader {
		return func(s workload.Source) (*workload.Workload, error) {
			w := s.Uniform(1_000_000, bits/16, radius)
			for i, v := range w.Points.Values {
				w.Points.Values[i] = min(math.Floor(v*(1<<16)), 1<<16-1)
			}
			w.K, w.Queries = s.Size(joined), w.Points.Slice(0, 200)
			return w, nil
		}
	}
	lidar := cloud("lidar_a", 0.5)
	return runner.Suite{Name: "questions", Plans: []runner.Plan{
		plan("dedupe-uniform3", uniform3, versus("dedupe", "pairs")),
		plan("dedupe-sparse3", uniform(1_000_000, 3, 0.0135), versus("dedupe", "pairs")),
		plan("dedupe-lidar", lidar, versus("dedupe", "pairs")),
		plan("dedupe-uniform50", uniform50, versus("dedupe", "pairs")),
		plan("skewed-water", water, versus("skewed-pairs", "pairs")),
		plan("half-pairs-lidar", lidar, versus("half-pairs", "pairs")),
		plan("half-batch-lidar", lidar, versus("half-batch", "batch")),
		plan("half-nearest-lidar", lidar, versus("half-nearest", "nearest")),
		plan("bins-uniform3", uniform(100_000, 3, 0.1), race("bins", c.SNN, c.CKDTree)),
		plan("hashes-64", hashes(64, 6, 1_000_000), race("hash-pairs", c.SNN, c.Faiss)),
		plan("hashes-256", hashes(256, 31, 100_000), race("hash-pairs", c.SNN, c.Faiss)),
	}}
}

// uses runs whole programs on gonum's k-d tree and on the drop-in.
func uses() runner.Suite {
	const points = 100_000
	even := func(s workload.Source) (*workload.Workload, error) {
		w := s.Uniform(2*points, 3, 0.04)
		half := w.Points.Rows() / 2
		w.Points, w.Queries = w.Points.Slice(0, half), w.Points.Slice(half, 2*half)
		return w, nil
	}
	places := func(s workload.Source) (*workload.Workload, error) {
		w, err := cities(s)
		if err == nil {
			w.Queries = w.Points.Jiggled(w.Radius)
		}
		return w, err
	}
	copies := func(s workload.Source) (*workload.Workload, error) {
		w, err := even(s)
		for i, v := range w.Points.Values {
			w.Points.Values[i] = math.Floor(v*16) / 16
		}
		return w, err
	}
	use := func(name string, load loader, program string) runner.Plan {
		return plan(name, load, race(program, c.DropIn, c.GonumKeepers))
	}
	suite := runner.Suite{Name: "uses", Plans: []runner.Plan{use("points-cities", places, "points-nearest"), use("duplicates", copies, "points-ten")}}
	for _, program := range []string{"records-radius", "records-nearest", "records-ten", "own-keeper", "planner", "small-trees", "do"} {
		suite.Plans = append(suite.Plans, use(program, even, program))
	}
	return suite
}

// beyond times the command with --work.
func beyond() runner.Suite {
	const points = 16_000_000
	// The radius gives a point four neighbors.
	line := func(w *workload.Workload, command string, memory float64) string {
		return fmt.Sprintf("%s %.6g; --memory %.0f", command, math.Cbrt(1/float64(w.Points.Rows())), max(memory, 8<<20))
	}
	inAnEighth := func(t *trial, w *workload.Workload) {
		w.Queries = nil
		t.enter(w, c.Command, whole)
		t.enter(w, c.CommandWork, whole)
		t.costs("time with memory for an eighth of the points, over that in memory", figure(w, c.CommandWork, whole), figure(w, c.Command, whole))
	}
	particles := func(command string) func(*trial, *workload.Workload) {
		return func(t *trial, w *workload.Workload) {
			w.Program = line(w, command, w.Bytes()/8)
			inAnEighth(t, w)
		}
	}
	cube := uniform(points, 3, 0)
	embeddings := func(n int) loader {
		return func(s workload.Source) (*workload.Workload, error) { return sphere100(s, n), nil }
	}
	const similar = "dedupe --metric cosine --radius 0.45"
	return runner.Suite{Name: "beyond", Plans: []runner.Plan{
		plan("dedupe", cube, func(t *trial, w *workload.Workload) {
			particles("dedupe --radius")(t, w)
			tenth := running(w, "dedupe-tenth", "")
			tenth.Points = w.Points.Slice(0, w.Points.Rows()/10)
			tenth.Program = line(tenth, "dedupe --radius", w.Bytes()/8)
			t.enter(tenth, c.CommandWork, whole)
			t.costs("time over that of a tenth of the points, in the same memory", figure(w, c.CommandWork, whole), figure(tenth, c.CommandWork, whole))
		}),
		plan("friends-of-friends", cube, particles("dbscan --min-points 1 --period 1 --eps")),
		plan("dbscan", cube, particles("dbscan --eps")),
		plan("pairs", cube, particles("pairs --radius")),
		plan("embeddings", embeddings(250_000), func(t *trial, w *workload.Workload) {
			w.Program = fmt.Sprintf("%s; --memory %.0f", similar, max(w.Bytes()/8, 8<<20))
			inAnEighth(t, w)
		}),
		plan("two-nodes", embeddings(600_000), func(t *trial, w *workload.Workload) {
			w.Queries, w.Program = nil, similar+"; --memory 1G"
			t.enter(w, c.CommandOneNode, whole)
			t.enter(w, c.CommandTwoNodes, whole)
			t.faster("times faster on two nodes than on one", figure(w, c.CommandTwoNodes, whole), figure(w, c.CommandOneNode, whole))
		}),
	}}
}
