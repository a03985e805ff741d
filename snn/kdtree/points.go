package kdtree

import "github.com/gosnn/gosnn/snn"

// A pointSet is an index of one or more points, with what it takes to answer in gonum's terms.
type pointSet struct {
	index *snn.Index[float64]
	dim   int
	// values holds the points by id, already boxed, so that returning one allocates nothing.
	values []Comparable
	// coords repeats them row-major: one cache miss for a distance, not three.
	coords []float64
}

// newPointSet returns nil if an index cannot hold the values of p, which must not be empty.
func newPointSet(p Interface) *pointSet {
	first, ok := p.Index(0).(Point)
	if !ok {
		return nil
	}
	s := &pointSet{
		dim:    len(first),
		values: make([]Comparable, p.Len()),
		coords: make([]float64, 0, p.Len()*len(first)),
	}
	for i := range s.values {
		s.values[i] = p.Index(i)
		point, ok := s.values[i].(Point)
		if !ok || len(point) != s.dim {
			return nil
		}
		s.coords = append(s.coords, point...)
	}
	var err error
	if s.index, err = snn.New(s.coords, s.dim); err != nil {
		return nil
	}
	return s
}

// add reports whether the index can hold c, and adds it if so.
func (s *pointSet) add(c Comparable) bool {
	point, ok := c.(Point)
	if !ok || len(point) != s.dim {
		return false
	}
	if _, err := s.index.Add(point); err != nil {
		return false
	}
	s.values = append(s.values, c)
	s.coords = append(s.coords, point...)
	return true
}

// list returns the points in a new list. A nil set has none.
func (s *pointSet) list() Points {
	if s == nil {
		return nil
	}
	list := make(Points, len(s.values))
	for i, v := range s.values {
		list[i] = v.(Point)
	}
	return list
}
