package suite

import "math"

// The settings and figures here are from the tables of X. Chen and S. Güttel,
// "Fast and exact fixed-radius neighbor search based on sorting", PeerJ Computer
// Science 10:e1929, 2024. Shares are percentages of the points.

// A sweep varies the number or the dimension of uniform points.
type sweep struct {
	name        string
	sizes, dims []int // one of them has a single value
	radii       []sweepRadius
}

type sweepRadius struct {
	radius float64
	shares []float64 // at each step of the sweep
}

var sweeps = []sweep{
	{
		name:  "n2",
		sizes: []int{2000, 4000, 6000, 8000, 10000, 12000, 14000, 16000, 18000, 20000},
		dims:  []int{2},
		radii: []sweepRadius{
			{0.02, []float64{0.1243, 0.1245, 0.1232, 0.1234, 0.1236, 0.1236, 0.1238, 0.1238, 0.1232, 0.1234}},
			{0.05, []float64{0.755, 0.7561, 0.7506, 0.7522, 0.7532, 0.7508, 0.7531, 0.7534, 0.7511, 0.751}},
			{0.08, []float64{1.852, 1.87, 1.879, 1.871, 1.882, 1.879, 1.879, 1.871, 1.881, 1.875}},
			{0.11, []float64{3.434, 3.46, 3.433, 3.449, 3.44, 3.459, 3.454, 3.44, 3.452, 3.453}},
			{0.14, []float64{5.487, 5.42, 5.443, 5.456, 5.438, 5.454, 5.442, 5.432, 5.449, 5.417}},
		},
	},
	{
		name:  "n50",
		sizes: []int{2000, 4000, 6000, 8000, 10000, 12000, 14000, 16000, 18000, 20000},
		dims:  []int{50},
		radii: []sweepRadius{
			{2, []float64{0.01732, 0.01674, 0.01818, 0.01763, 0.01752, 0.01717, 0.01734, 0.01726, 0.0175, 0.0174}},
			{2.1, []float64{0.07652, 0.07361, 0.07286, 0.07502, 0.07777, 0.07414, 0.07571, 0.07737, 0.07486, 0.07722}},
			{2.2, []float64{0.2873, 0.2843, 0.2912, 0.2863, 0.2879, 0.2857, 0.2862, 0.2903, 0.2888, 0.2892}},
			{2.3, []float64{0.9608, 0.9235, 0.9316, 0.9184, 0.9129, 0.929, 0.9065, 0.9195, 0.9166, 0.9303}},
			{2.4, []float64{2.514, 2.624, 2.623, 2.544, 2.526, 2.511, 2.542, 2.558, 2.584, 2.562}},
		},
	},
	{
		name:  "d",
		sizes: []int{10000},
		dims:  []int{2, 32, 62, 92, 122, 152, 182, 212, 242, 272},
		radii: []sweepRadius{
			{0.5, []float64{48.11, 0, 0, 0, 0, 0, 0, 0, 0, 0}},
			{2, []float64{100, 11.08, 3.9e-05, 0, 0, 0, 0, 0, 0, 0}},
			{3.5, []float64{100, 100, 88.78, 4.613, 0.001981, 0, 0, 0, 0, 0}},
			{5, []float64{100, 100, 100, 100, 98.03, 45.5, 1.886, 0.005933, 2e-06, 0}},
			{6.5, []float64{100, 100, 100, 100, 100, 100, 100, 98.99, 74.06, 17.15}},
		},
	},
	{
		name:  "n3",
		sizes: []int{1000, 2154, 4641, 10000, 21544, 46415, 100000},
		dims:  []int{3},
		radii: []sweepRadius{
			{0.05, []float64{0.05, 0.05, 0.048, 0.049, 0.05, 0.05, 0.049}},
			{0.1, []float64{0.37, 0.37, 0.36, 0.38, 0.37, 0.37, 0.37}},
			{0.15, []float64{1.2, 1.2, 1.2, 1.2, 1.2, 1.2, 1.2}},
			{0.2, []float64{2.6, 2.6, 2.6, 2.7, 2.7, 2.6, 2.6}},
			{0.25, []float64{4.8, 4.8, 4.8, 4.9, 4.9, 4.9, 4.7}},
		},
	},
	{
		name:  "lowd",
		sizes: []int{10000},
		dims:  []int{2, 3, 4},
		radii: []sweepRadius{
			{0.05, []float64{0.75, 0.05, 0.0029}},
			{0.1, []float64{2.9, 0.38, 0.042}},
			{0.15, []float64{6.1, 1.2, 0.2}},
			{0.2, []float64{10, 2.7, 0.59}},
			{0.25, []float64{15, 4.9, 1.3}},
		},
	},
}

// A paperSet is a data set with the paper's radii, and its share or NMI at each.
type paperSet struct {
	name           string
	radii, figures []float64
	angular        bool
}

var searchSets = []paperSet{
	{"fmnist", []float64{800, 900, 1000, 1100, 1200}, []float64{0.01524, 0.04008, 0.09283, 0.1960, 0.3818}, false},
	{"sift10k", []float64{210, 230, 250, 270, 290}, []float64{0.02296, 0.04892, 0.1147, 0.2718, 0.5958}, false},
	{"sift1m", []float64{210, 230, 250, 270, 290}, []float64{0.02661, 0.05671, 0.1231, 0.2663, 0.5608}, false},
	{"gist", []float64{0.80, 0.85, 0.90, 0.95, 1}, []float64{0.1430, 0.1977, 0.2723, 0.3762, 0.5234}, false},
	{"glove100", timesPi(0.30, 0.31, 0.32, 0.33, 0.34), []float64{0.04506, 0.07888, 0.1438, 0.2755, 0.5507}, true},
	{"deep1b", timesPi(0.22, 0.24, 0.26, 0.28, 0.30), []float64{0.04495, 0.09332, 0.1891, 0.3761, 0.7341}, true},
}

var clusterSets = []paperSet{
	{"banknote", []float64{0.1, 0.2, 0.3, 0.4, 0.5}, []float64{0.05326, 0.2198, 0.3372, 0.5510, 0.08732}, false},
	{"dermatology", []float64{5, 5.1, 5.2, 5.3, 5.4}, []float64{0.5568, 0.5714, 0.5733, 0.5796, 0.4495}, false},
	{"ecoli", []float64{0.5, 0.6, 0.7, 0.8, 0.9}, []float64{0.1251, 0.2820, 0.3609, 0.4374, 0.1563}, false},
	{"phoneme", []float64{8.5, 8.6, 8.7, 8.8, 8.9}, []float64{0.5142, 0.5516, 0.5836, 0.6028, 0.5011}, false},
	{"wine", []float64{2.2, 2.3, 2.4, 2.5, 2.6}, []float64{0.4191, 0.4764, 0.5271, 0.08443, 0.07886}, false},
}

func timesPi(values ...float64) []float64 {
	for i := range values {
		values[i] *= math.Pi
	}
	return values
}
