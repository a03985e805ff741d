package dbscan_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/dbscan"
)

// A block of copies can give a query enough neighbors before it has met those in its own block.
func TestCopiesBesideAMixedBlock(t *testing.T) {
	for _, copies := range []int{70, 100, 150} {
		for seed := range uint64(20) {
			// Each cluster is a chain of one to three places, and has copies of each.
			random := rand.New(rand.NewPCG(seed, 1))
			var points []float64
			var want []int
			const clusters = 12
			for cluster := range clusters {
				for place := range 1 + random.IntN(3) {
					for range 5 + random.IntN(2*copies) {
						points, want = append(points, float64(10*cluster+place)), append(want, cluster)
					}
				}
			}
			ix, err := snn.New(points, 1)
			if err != nil {
				t.Fatal(err)
			}
			got, err := dbscan.Cluster(context.Background(), ix, 1, 5)
			if err != nil {
				t.Fatal(err)
			}
			for id, label := range got.Labels {
				if label != want[id] {
					t.Errorf("%d copies, seed %d: %d clusters, want %d; the point at %g is in %d, want %d", copies, seed, got.Clusters, clusters, points[id], label, want[id])
					break
				}
			}
		}
	}
}
