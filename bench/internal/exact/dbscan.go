package exact

import (
	"math"

	"github.com/gosnn/gosnn/bench/internal/workload"
)

// DBSCAN labels the points of a Euclidean workload at its radius. Clusters grow one at a time from
// their lowest core point, so a border point joins the first that reaches it. Noise is -1.
func DBSCAN(w *workload.Workload, minPoints int) []int {
	n, r := w.Points.Rows(), w.Radius
	last := make([]float64, n) // one column rules out most pairs
	for i := range last {
		last[i] = w.Points.Row(i)[w.Points.Dim-1]
	}
	near := func(i, j int) bool {
		return math.Abs(last[i]-last[j]) <= r && euclidean(w.Points.Row(i), w.Points.Row(j), r) <= r
	}
	isCore := func(i int) bool {
		count := 0
		for j := 0; j < n && count < minPoints; j++ {
			if near(i, j) {
				count++
			}
		}
		return count == minPoints
	}
	labels := make([]int, n)
	for i := range labels {
		labels[i] = -1
	}
	cluster := 0
	for seed := range n {
		if labels[seed] >= 0 || !isCore(seed) {
			continue
		}
		labels[seed] = cluster
		for queue := []int{seed}; len(queue) > 0; queue = queue[1:] {
			for j, label := range labels {
				if label < 0 && near(queue[0], j) {
					if labels[j] = cluster; isCore(j) {
						queue = append(queue, j)
					}
				}
			}
		}
		cluster++
	}
	return labels
}
