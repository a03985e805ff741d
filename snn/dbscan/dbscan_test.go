package dbscan_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/dbscan"
)

// textbook is DBSCAN as scikit-learn runs it: every neighborhood, then a flood from each core point in turn.
func textbook(n int, near func(i, j int) bool, minPoints int, weights []float64, removed map[int]bool) *dbscan.Result {
	want := &dbscan.Result{Labels: make([]int, n), Core: make([]bool, n)}
	neighbors := make([][]int32, n)
	for i := range n {
		total := 0.0
		for j := 0; j < n && !removed[i]; j++ {
			if near(i, j) && !removed[j] {
				neighbors[i] = append(neighbors[i], int32(j))
				if total++; weights != nil {
					total += weights[j] - 1
				}
			}
		}
		want.Labels[i], want.Core[i] = -1, total >= float64(minPoints)
	}
	for seed := range n {
		if !want.Core[seed] || want.Labels[seed] >= 0 {
			continue
		}
		want.Labels[seed] = want.Clusters
		for queue := []int32{int32(seed)}; len(queue) > 0; queue = queue[1:] {
			for _, j := range neighbors[queue[0]] {
				if want.Labels[j] < 0 {
					if want.Labels[j] = want.Clusters; want.Core[j] {
						queue = append(queue, j)
					}
				}
			}
		}
		want.Clusters++
	}
	return want
}

func distance(metric snn.Metric, period float64, a, b []float64) float64 {
	if metric == snn.Haversine {
		const radians = math.Pi / 180
		north, east := math.Sin((a[0]-b[0])*radians/2), math.Sin((a[1]-b[1])*radians/2)
		return 2 * 6371.0088 * math.Asin(math.Sqrt(north*north+math.Cos(a[0]*radians)*math.Cos(b[0]*radians)*east*east))
	}
	var squares, sum, top, ab, aa, bb float64
	for j := range a {
		gap := math.Abs(a[j] - b[j])
		if period > 0 {
			gap = math.Abs(gap - period*math.Floor(gap/period+0.5))
		}
		squares, sum, ab, aa, bb = squares+gap*gap, sum+gap, ab+a[j]*b[j], aa+a[j]*a[j], bb+b[j]*b[j]
		if gap > top {
			top = gap
		}
	}
	switch metric {
	case snn.Manhattan:
		return sum
	case snn.Chebyshev:
		return top
	case snn.Cosine:
		return 1 - ab/math.Sqrt(aa*bb)
	case snn.Angular:
		return math.Acos(min(1, ab/math.Sqrt(aa*bb)))
	}
	return math.Sqrt(squares)
}

// blobs returns clusters of unequal spread, within ±80.
func blobs(rng *rand.Rand, n, dim int) []float64 {
	const count = 7
	centers, data := make([]float64, count*dim), make([]float64, n*dim)
	for i := range centers {
		centers[i] = 60*rng.Float64() - 30
	}
	for i := range n {
		blob := rng.IntN(count)
		for j := range dim {
			data[i*dim+j] = centers[blob*dim+j] + rng.NormFloat64()*(1+float64(blob)/4)
		}
	}
	return data
}

func must[T *snn.Index[float64] | *dbscan.Result | []snn.Neighbor | int](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAgreesWithTextbook(t *testing.T) {
	trials, most := 48, 2500
	if testing.Short() {
		trials, most = 12, 500
	}
	for trial := range trials {
		rng := rand.New(rand.NewPCG(uint64(trial), 6))
		metric := []snn.Metric{snn.Euclidean, snn.Cosine, snn.Angular, snn.Manhattan, snn.Chebyshev, snn.Haversine}[trial%6]
		n, dim, period := 1+rng.IntN(most), []int{2, 2, 3, 3, 5, 20}[rng.IntN(6)], 0.0
		opts := []snn.Option{snn.WithMetric(metric), snn.WithMethod(snn.Method(rng.IntN(4) / 3)), snn.WithWorkers(1 + rng.IntN(4))}
		switch {
		case metric == snn.Haversine:
			dim = 2
		case metric != snn.Cosine && metric != snn.Angular && rng.IntN(2) == 0:
			period = 25
			box := make([]float64, dim)
			for j := range box {
				box[j] = period
			}
			opts = append(opts, snn.WithPeriod(box))
		}
		data := blobs(rng, n, dim)
		row := func(i int) []float64 { return data[i*dim:][:dim] }

		// Half of the indexes have grown and shrunk, and so are in several parts.
		built, removed := n, map[int]bool{}
		if rng.IntN(2) == 0 {
			built = n * 3 / 4
		}
		ix := must(snn.New(data[:built*dim], dim, opts...))
		for i := built; i < n; i++ {
			must(ix.Add(row(i)))
			if id := rng.IntN(i + 1); id > 0 && !removed[id] {
				removed[id] = true
				must(0, ix.Remove(id))
			}
		}

		nearest := must(ix.Nearest(nil, row(0), []int{2, 5, 12, 60, 400}[rng.IntN(5)]))
		eps, minPoints := nearest[len(nearest)-1].Distance*1.01+1e-6, []int{1, 2, 5, 5, 20}[rng.IntN(5)]
		var weights []float64
		var options []dbscan.Option
		if lowest := rng.IntN(4); lowest < 2 {
			weights = make([]float64, n)
			for i := range weights {
				weights[i] = float64(rng.IntN(8)-2*lowest) / 2
			}
			options = append(options, dbscan.WithWeights(weights))
		}
		got := must(dbscan.Cluster(t.Context(), ix, eps, minPoints, options...))
		want := textbook(n, func(i, j int) bool { return distance(metric, period, row(i), row(j)) <= eps }, minPoints, weights, removed)
		if !reflect.DeepEqual(got, want) {
			t.Errorf("trial %d (%v, %d×%d): got %d clusters, want %d, or other labels", trial, metric, n, dim, got.Clusters, want.Clusters)
		}
	}
}

// Three levels of nodes, on integers, with many points exactly eps apart.
func TestPredict(t *testing.T) {
	for trial := range 8 {
		rng, dim, eps := rand.New(rand.NewPCG(uint64(trial), 2)), []int{2, 3, 12}[trial%3], []float64{1, 1.5, 6}[trial%3]
		data := blobs(rng, 1500, dim)
		for i, x := range data {
			data[i] = math.Round(2*x) / 2 // ties and copies
		}
		points, fresh := data[:1200*dim], data[1100*dim:]
		ix := must(snn.New(points, dim, snn.WithWorkers(1+trial%2)))
		clustering := must(dbscan.Cluster(t.Context(), ix, eps, 6))
		removed := trial * 100
		must(ix.Add(fresh[:70*dim]))
		for id := range removed {
			must(0, ix.Remove(id))
		}
		got, err := dbscan.Predict(t.Context(), ix, clustering, eps, fresh)
		if err != nil || len(got) != 400 {
			t.Fatal(len(got), err)
		}
		for i := range got {
			want := -1
			for id := removed; id < len(clustering.Core); id++ {
				if label := clustering.Labels[id]; clustering.Core[id] && (want < 0 || label < want) &&
					distance(snn.Euclidean, 0, points[id*dim:][:dim], fresh[i*dim:][:dim]) <= eps {
					want = label
				}
			}
			if got[i] != want {
				t.Fatalf("trial %d, point %d: got %d, want %d", trial, i, got[i], want)
			}
		}
		for _, bad := range []*dbscan.Result{nil, {Core: []bool{true}}, {Labels: make([]int, 5000), Core: make([]bool, 5000)}} {
			if _, err := dbscan.Predict(t.Context(), ix, bad, eps, fresh); !errors.Is(err, snn.ErrOption) {
				t.Errorf("a false clustering gives %v", err)
			}
		}
		if _, err := dbscan.Predict(t.Context(), ix, clustering, eps, fresh[1:]); !errors.Is(err, snn.ErrDimension) {
			t.Errorf("a short row gives %v", err)
		}
	}
}

func TestLargeGrid(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const n = 17000
	rng := rand.New(rand.NewPCG(2, 6))
	data := blobs(rng, n, 2)
	for i := range data {
		data[i] = math.Round(10 * data[i])
	}
	for _, eps := range []float64{2, 15} {
		want := textbook(n, func(i, j int) bool {
			x, y := data[2*i]-data[2*j], data[2*i+1]-data[2*j+1]
			return x*x+y*y <= eps*eps
		}, 6, nil, nil)
		for _, workers := range []int{1, 5} {
			got := must(dbscan.Cluster(t.Context(), must(snn.New(data, 2, snn.WithWorkers(workers))), eps, 6))
			if !reflect.DeepEqual(got, want) {
				t.Errorf("eps %v, %d workers: got %d clusters, want %d, or other labels", eps, workers, got.Clusters, want.Clusters)
			}
		}
	}
}

func TestFractionalWeightsAddUpInAnyOrder(t *testing.T) {
	const n = 600
	rng := rand.New(rand.NewPCG(5, 6))
	data, tenths, weights := blobs(rng, n, 2), make([]float64, n), make([]float64, n)
	for i := range weights {
		tenths[i] = float64(1 + rng.IntN(3))
		weights[i] = tenths[i] / 10
	}
	want := textbook(n, func(i, j int) bool { return distance(snn.Euclidean, 0, data[2*i:][:2], data[2*j:][:2]) <= 1 }, 20, tenths, nil)
	for _, method := range []snn.Method{snn.Auto, snn.Slab} {
		got := must(dbscan.Cluster(t.Context(), must(snn.New(data, 2, snn.WithMethod(method))), 1, 2, dbscan.WithWeights(weights)))
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%v: tenths of a weight give other labels than whole ones", method)
		}
	}
}

func TestMemoryDoesNotGrowWithEps(t *testing.T) {
	const n = 20000
	ix := must(snn.New(blobs(rand.New(rand.NewPCG(3, 6)), n, 2), 2, snn.WithWorkers(1)))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := must(dbscan.Cluster(t.Context(), ix, 1000, 5))
	runtime.ReadMemStats(&after)
	// The neighborhoods would take n² bits at the least, 2500 bytes a point.
	if perPoint := (after.TotalAlloc - before.TotalAlloc) / n; got.Clusters != 1 || perPoint > 500 {
		t.Errorf("%d clusters, %d bytes a point", got.Clusters, perPoint)
	}
}

func TestProgressAndCancellation(t *testing.T) {
	ix := must(snn.New(blobs(rand.New(rand.NewPCG(4, 6)), 3000, 2), 2))
	last, end := 0, -1
	must(dbscan.Cluster(t.Context(), ix, 0.3, 5, dbscan.WithProgress(func(done, total int) {
		if done <= last {
			t.Errorf("progress went from %d to %d", last, done)
		}
		last, end = done, total
	})))
	if last != end {
		t.Errorf("progress ended at %d of %d", last, end)
	}
	for _, at := range []int{0, end / 2, end} {
		ctx, cancel := context.WithCancel(t.Context())
		got, err := dbscan.Cluster(ctx, ix, 0.3, 5, dbscan.WithProgress(func(done, _ int) {
			if done >= at {
				cancel()
			}
		}))
		if cancel(); got != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled at %d: got error %v", at, err)
		}
	}
}

func TestEmpty(t *testing.T) {
	if got := must(dbscan.Cluster(t.Context(), must(snn.New[float64](nil, 2)), 1, 5)); len(got.Labels) != 0 || got.Clusters != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestBadInput(t *testing.T) {
	ix, products := must(snn.New([]float64{1, 2}, 1)), must(snn.New([]float64{1, 2}, 1, snn.WithMetric(snn.InnerProduct)))
	for i, c := range []struct {
		ix        *snn.Index[float64]
		eps       float64
		minPoints int
		opts      []dbscan.Option
		want      error
	}{
		{nil, 1, 1, nil, snn.ErrOption},
		{products, 1, 1, nil, snn.ErrOption},
		{ix, -1, 1, nil, snn.ErrRadius},
		{ix, math.NaN(), 1, nil, snn.ErrRadius},
		{ix, 1, 0, nil, snn.ErrOption},
		{ix, 1, 1, []dbscan.Option{nil}, snn.ErrOption},
		{ix, 1, 1, []dbscan.Option{dbscan.WithWeights([]float64{1})}, snn.ErrOption},
		{ix, 1, 1, []dbscan.Option{dbscan.WithWeights([]float64{1, math.NaN()})}, snn.ErrOption},
	} {
		if _, err := dbscan.Cluster(t.Context(), c.ix, c.eps, c.minPoints, c.opts...); !errors.Is(err, c.want) {
			t.Errorf("case %d: got %v, want %v", i, err, c.want)
		}
	}
}

func ExampleCluster() {
	ix, err := snn.New([]float64{0, 0, 0, 1, 1, 0, 9, 9, 9, 8, 8, 9, 5, 5}, 2)
	if err != nil {
		panic(err)
	}
	result, err := dbscan.Cluster(context.Background(), ix, 1.5, 3)
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Clusters, result.Labels)
	// Output: 2 [0 0 0 1 1 1 -1]
}

func ExamplePredict() {
	ix := must(snn.New([]float64{0, 1, 2, 10, 11, 12}, 1))
	clustering := must(dbscan.Cluster(context.Background(), ix, 1, 2))
	fmt.Println(dbscan.Predict(context.Background(), ix, clustering, 1, []float64{12.5, 6, -1}))
	// Output: [1 -1 0] <nil>
}
