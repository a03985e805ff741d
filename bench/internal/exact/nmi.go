package exact

import "gonum.org/v1/gonum/stat"

// NMI is the mutual information of two labellings over the mean of their
// entropies, which is scikit-learn's default. Noise is a label like any other.
func NMI(a, b []int) float64 {
	joint := make([][2]int, len(a))
	for i := range joint {
		joint[i] = [2]int{a[i], b[i]}
	}
	sum := entropy(a) + entropy(b)
	if sum == 0 {
		return 1
	}
	return 2 * (sum - entropy(joint)) / sum
}

func entropy[L comparable](labels []L) float64 {
	counts := map[L]int{}
	for _, label := range labels {
		counts[label]++
	}
	var shares []float64
	for _, count := range counts {
		shares = append(shares, float64(count)/float64(len(labels)))
	}
	return stat.Entropy(shares)
}
