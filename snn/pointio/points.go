package pointio

import "strconv"

// Points is a point set, with an account of how it was read.
type Points struct {
	Format Format
	Dim    int // at least 1

	// Exactly one of these is not nil. It holds finite coordinates, row-major.
	// Float32 is used if every value of the file's type fits it: float16,
	// float32, booleans, and 8- and 16-bit integers.
	Float32 []float32
	Float64 []float64

	Columns  []Column // the source of each coordinate; a column of vectors is that of several
	Ignored  []Column // those that hold data but are neither coordinates nor labels
	IDColumn Column   // the source of Labels, or zero
	Labels   []string // one per point, in UTF-8; nil without an id column

	// If a simulation's file has a periodic box, one of these is set, for snn.WithPeriod or snn.WithCell.
	Period, Cell []float64

	Skipped int   // the number of rows that Options.SkipIncomplete dropped, or that a PCD file marks as invalid
	Rows    []int // each point's row in the file, from 0; nil if Skipped is 0

	Notes []Note // whatever else was ignored or assumed, such as a title
}

// Column identifies a column of a file.
type Column struct {
	Number int    // from 1
	Name   string // "" without a header
}

// String returns "3 (lat)", or "3" for a column without a name. A name that is
// long or has control characters is shortened and quoted.
func (c Column) String() string {
	number := strconv.Itoa(c.Number)
	if c.Name == "" {
		return number
	}
	if quoted := quote(c.Name); quoted != `"`+c.Name+`"` {
		return number + " (" + quoted + ")"
	}
	return number + " (" + c.Name + ")"
}

// Len returns the number of points.
func (p *Points) Len() int {
	if p == nil || p.Dim == 0 {
		return 0
	}
	return (len(p.Float32) + len(p.Float64)) / p.Dim
}

// Row returns the row of the file, from 0, that point i came from. Headers,
// comments and empty rows are not counted; skipped rows are. It returns -1 if p
// is nil, or has Rows and i is outside them.
func (p *Points) Row(i int) int {
	switch {
	case p != nil && p.Rows == nil:
		return i
	case p == nil || i < 0 || i >= len(p.Rows):
		return -1
	}
	return p.Rows[i]
}

// Values returns p's coordinates as T: p's own slice if it has that type, and
// otherwise a copy. It fails with [ErrInexact] if a value would be rounded.
func Values[T float32 | float64](p *Points) ([]T, error) {
	if p == nil {
		return nil, fail(ErrOption, "the points are nil")
	}
	if own, ok := any(p.Float32).([]T); ok && own != nil {
		return own, nil
	}
	if own, ok := any(p.Float64).([]T); ok && own != nil {
		return own, nil
	}
	values := make([]T, len(p.Float32)+len(p.Float64))
	for i, v := range p.Float32 {
		values[i] = T(v)
	}
	for i, v := range p.Float64 {
		if values[i] = T(v); float64(values[i]) != v {
			dim := max(p.Dim, 1)
			return nil, fail(ErrInexact, "float32 cannot hold %v (row %d, coordinate %d) exactly", v, p.Row(i/dim), i%dim+1)
		}
	}
	return values, nil
}

func (p *Points) note(e *Error) { p.Notes = append(p.Notes, e.Note) }
