package suite

import (
	"math"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/internal/workload"
)

const (
	lowDim          = 4 // up to here, trees are the peers to beat
	angular100Angle = 0.375 * math.Pi
	wordsRadius     = 0.49 // cosine distance
	citiesRadius    = 25   // kilometres
)

func fmnist(s workload.Source) (*workload.Workload, error) {
	w, err := s.FashionMNIST()
	return withRadius(w, 1000), err
}

func sift(s workload.Source) (*workload.Workload, error) {
	w, err := s.Named("sift")
	return withRadius(w, 250), err
}

// words100 has unit vectors and the chord of a cosine distance, which every peer can search.
func words100(s workload.Source) (*workload.Workload, error) {
	w, err := s.HoldOut("words100")
	if err != nil {
		return nil, err
	}
	w.Metric, w.Radius = workload.Angular, math.Acos(1-wordsRadius)
	return w.OnSphere("", false), nil
}

func withRadius(w *workload.Workload, radius float64) *workload.Workload {
	if w != nil {
		w.Radius = radius
	}
	return w
}

func angular100(s workload.Source) (*workload.Workload, error) { return sphere100(s, 200_000), nil }

func sphere100(s workload.Source, n int) *workload.Workload {
	return s.Sphere(n, 100, 0.25, workload.Chord(angular100Angle))
}

func uniform(n, dim int, radius float64) loader {
	return func(s workload.Source) (*workload.Workload, error) { return s.Uniform(n, dim, radius), nil }
}

var (
	uniform50 = uniform(20_000, 50, 2.2)
	uniform2  = uniform(20_000, 2, 0.05)
	uniform3  = uniform(1_000_000, 3, 0.02)
)

// places has the cities by latitude and longitude.
func places(s workload.Source) (*workload.Workload, error) { return s.Cities(citiesRadius) }

// cities has them as float32 unit vectors, which every peer can search.
func cities(s workload.Source) (*workload.Workload, error) {
	w, err := places(s)
	if err != nil {
		return nil, err
	}
	return w.OnSphere("", false), nil
}

func mixture(m workload.Mixture, radius float64) loader {
	return func(s workload.Source) (*workload.Workload, error) { return s.Mixture(m, radius), nil }
}

// Known answers hold for particular files, and a user's may differ under the
// same name. These are Matrix.Checksum of the points and of the queries.
var (
	fmnistChecksums = [2]uint32{0xf11ac52f, 0x4642dc3e}
	siftChecksums   = [2]uint32{0xcd1a9d96, 0x717875e3}
)

const placesChecksum = 0xe7802704

// A knownAnswer gives the totals over all the queries, found in exact integer arithmetic.
type knownAnswer struct{ radius, pairs, idSum float64 }

var (
	fmnistAnswers = []knownAnswer{
		{800, 91418, 2731434153},
		{900, 240470, 7183415906},
		{1000, 556973, 16704292985},
		{1100, 1176034, 35322105435},
		{1200, 2290764, 68840203719},
	}
	siftAnswers = []knownAnswer{
		{210, 606496, 30489070469},
		{250, 1376954, 69225216152},
		{290, 3133541, 157507855409},
	}
)

// placesTotals returns totals if w has the places for which scikit-learn 1.2.1 gave them.
func placesTotals(w *workload.Workload, totals map[string]float64) map[string]float64 {
	if w.Points.Checksum() != placesChecksum {
		return nil
	}
	return totals
}

var (
	placesPairs    = map[string]float64{protocol.PairCount: 7236873}
	placesClusters = map[string]float64{protocol.Clusters: 1720, protocol.Noise: 24338, protocol.Core: 138525}
)
