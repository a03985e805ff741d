package pointio

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn/pointio/internal/pile"
)

// collector takes the rows of a file of any format, and makes the Points.
type collector struct {
	p     *Points
	opts  *Options
	asked *formats.Request
	// wanted lists the columns that a reader makes a point of: the coordinates, and then any value column.
	wanted []numericColumn
	group  Column
	// narrow says that the coordinates fit float32.
	narrow bool
	box    *box

	started, kept int // rows so far
	singles       pile.Pile[float32]
	doubles       pile.Pile[float64]
	narrowed      []float32
	textBytes     int64
	// chunk takes the place of the piles in a stream.
	chunk formats.Chunk
	// largest is the greatest magnitude in earlier chunks.
	largest float64
	// hashDigits is the length of the longest hash, until one is surely not decimal.
	hashDigits int
	surelyHex  bool
}

// numericColumn has one number in each cell or, if width is not 0, that many.
type numericColumn struct {
	Column
	width int
}

// width is the length of the point that a reader makes.
func (c *collector) width() int { return c.p.Dim + oneIf(c.asked.ValueColumn != "") }

// checkClaim checks the size that a header gives against the limits.
func (c *collector) checkClaim(rows int64, columns int) error {
	if err := checkSize(uint64(rows), uint64(columns)); err != nil && c.asked.Stream == nil {
		err.text = "the header claims " + err.text
		return err
	}
	return nil
}

func (c *collector) fits(points int64) error {
	if c.asked.Fits == nil || c.asked.Stream != nil {
		return nil
	}
	text := c.textBytes
	if c.asked.Rows != nil {
		text += c.asked.Rows.Bytes()
	}
	return c.asked.Fits(points, points*int64(c.p.Dim)*int64(8-4*oneIf(c.narrow)), text)
}

// holds checks the memory that a format needs besides the points.
func (c *collector) holds(bytes int64) error {
	if c.asked.Fits == nil {
		return nil
	}
	return c.asked.Fits(0, 0, bytes)
}

// next starts a row.
func (c *collector) next() (err error) {
	if c.asked.Stream != nil {
		const chunkBytes = 256 << 10
		if int64(len(c.chunk.Rows)*(c.p.Dim+1))*8+c.textBytes >= chunkBytes {
			err = c.flush()
		}
		c.started++
		return err
	}
	if c.started++; c.started&1023 != 0 && c.started < maxRows {
		return nil
	}
	if err := checkSize(uint64(c.started), uint64(c.p.Dim)); err != nil {
		return err
	}
	return c.fits(int64(c.kept))
}

// skips drops the row, if that is allowed for its fault.
func (c *collector) skips(fault error) bool {
	if !c.opts.SkipIncomplete || !errors.Is(fault, ErrValue) {
		return false
	}
	c.skip()
	return true
}

func (c *collector) skip() {
	if p := c.p; p.Skipped == 0 && c.asked.Stream == nil {
		p.Rows = make([]int, c.kept)
		for i := range p.Rows {
			p.Rows[i] = i
		}
	}
	c.p.Skipped++
}

// admit records all of a row but its coordinates, or skips it. text returns the cell of a column.
func admit[T float32 | float64](c *collector, point []T, text func(Column) string) bool {
	p, asked := c.p, c.asked
	if c.opts.SkipIncomplete && (asked.Places && p.Dim == 2 && math.Abs(float64(point[0])) > 90 ||
		asked.Directions && !slices.ContainsFunc(point[:p.Dim], func(v T) bool { return v != 0 })) {
		c.skip()
		return false
	}
	if c.kept++; asked.Stream != nil {
		c.chunk.Rows = append(c.chunk.Rows, int64(c.started-1))
	} else if p.Skipped > 0 {
		p.Rows = append(p.Rows, c.started-1)
	}
	const stringSize = 16
	if p.IDColumn.Number > 0 {
		p.Labels = append(p.Labels, text(p.IDColumn))
		c.textBytes += stringSize + int64(len(p.Labels[len(p.Labels)-1]))
	}
	if c.group.Number > 0 {
		asked.Groups, c.textBytes = append(asked.Groups, text(c.group)), c.textBytes+2*stringSize
	}
	if len(point) > p.Dim {
		asked.Values = append(asked.Values, float64(point[p.Dim]))
	}
	return true
}

func (c *collector) keep32(point []float32, text func(Column) string) {
	if admit(c, point, text) {
		store(c, &c.singles, &c.chunk.Singles, point[:c.p.Dim])
	}
}

func store[T float32 | float64](c *collector, all *pile.Pile[T], chunk *[]T, point []T) {
	if c.asked.Stream != nil {
		*chunk = append(*chunk, point...)
	} else {
		all.Append(point)
	}
}

func (c *collector) keep64(point []float64, text func(Column) string) {
	switch {
	case !admit(c, point, text):
	case c.narrow:
		c.narrowed = c.narrowed[:0]
		for _, v := range point[:c.p.Dim] {
			c.narrowed = append(c.narrowed, float32(v))
		}
		store(c, &c.singles, &c.chunk.Singles, c.narrowed)
	default:
		store(c, &c.doubles, &c.chunk.Doubles, point[:c.p.Dim])
	}
}

// flush hands a stream its chunk.
func (c *collector) flush() error {
	chunk := &c.chunk
	chunk.Dim, chunk.Wide, chunk.Labels, chunk.End = c.p.Dim, !c.narrow, c.p.Labels, int64(c.started)
	c.largest = largestOf(c.largest, chunk.Doubles)
	err := c.asked.Stream(chunk)
	chunk.Singles, chunk.Doubles, chunk.Rows, c.p.Labels, c.textBytes = chunk.Singles[:0], chunk.Doubles[:0], chunk.Rows[:0], c.p.Labels[:0], 0
	return err
}

func (c *collector) finish() (err error) {
	if c.asked.Stream != nil {
		err = c.flush()
	}
	if err := cmp.Or(err, c.checkHexadecimal(), c.fits(int64(c.kept))); err != nil {
		return err
	}
	if c.narrow {
		c.p.Float32 = c.singles.Slice()
	} else {
		c.p.Float64 = c.doubles.Slice()
	}
	if c.box != nil {
		c.box.apply(c.p, largestOf(c.largest, c.p.Float64))
	}
	return nil
}

func (c *collector) release() {
	c.singles.Release()
	c.doubles.Release()
}
