package kdtree

import (
	"slices"

	gonum "gonum.org/v1/gonum/spatial/kdtree"
)

// newNodes returns gonum's tree of some values. If bounded is set, they are Extenders.
func newNodes(values []Comparable, bounded bool) *gonum.Tree {
	return &gonum.Tree{Root: buildNodes(make([]gonum.Node, len(values)), slices.Clone(values), 0, bounded), Count: len(values)}
}

func buildNodes(nodes []gonum.Node, values []Comparable, plane Dim, bounded bool) *gonum.Node {
	if len(values) == 0 {
		return nil
	}
	at := placeMedian(values, plane)
	next := (plane + 1) % Dim(values[at].Dims())
	n := &nodes[at]
	*n = gonum.Node{
		Point: values[at], Plane: plane,
		Left: buildNodes(nodes[:at], values[:at], next, bounded), Right: buildNodes(nodes[at+1:], values[at+1:], next, bounded),
	}
	for i := 0; bounded && i < len(values); i++ {
		n.Bounding = values[i].(Extender).Extend(n.Bounding)
	}
	return n
}

// placeMedian returns the place of a value near the median. As in gonum, those after it are greater, and no others.
func placeMedian(values []Comparable, plane Dim) (at int) {
	sample := values[:min(len(values)/8|1, 15)]
	for i := range sample {
		far := i * (len(values) / len(sample))
		values[i], values[far] = values[far], values[i]
		for ; i > 0 && sample[i].Compare(sample[i-1], plane) < 0; i-- {
			sample[i], sample[i-1] = sample[i-1], sample[i]
		}
	}
	last, pivot := len(values)-1, sample[len(sample)/2]
	values[len(sample)/2] = values[last]
	for i, value := range values[:last] {
		if value.Compare(pivot, plane) <= 0 {
			values[i], values[at] = values[at], value
			at++
		}
	}
	values[last], values[at] = values[at], pivot
	return at
}
