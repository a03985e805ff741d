package kernel

import (
	"math"
	"math/bits"
)

// Candidates are points that have been packed together, axis by axis, each with a label.
type Candidates struct {
	// Axis j of point i is Columns[j*Stride+i].
	Columns     []float32
	Labels      []int32
	Stride, Len int
}

// Pack appends to c the points of hits that Maybe marks. Point i of block b is at 64·b+i in columns
// and in labels, and offset is added to its label. c must have room for a block more than it gets.
func (c *Candidates) Pack(hits []Hit, columns []float32, stride, dims int, labels []int32, offset int32) {
	count, last := c.Len, int32(0)
	for _, hit := range hits {
		count, last = count+bits.OnesCount64(hit.Maybe), int32(max(uint32(last), uint32(hit.Block)))
	}
	needMatrix(columns, dims, (int(last)+1)*BlockSize, stride)
	need(labels, (int(last)+1)*BlockSize)
	needMatrix(c.Columns, dims, count+BlockSize, c.Stride)
	need(c.Labels[:c.Stride], count+BlockSize)
	packKernel(c, hits, columns, stride, dims, labels, offset)
	c.Len = count
}

func packGo(c *Candidates, hits []Hit, columns []float32, stride, dims int, labels []int32, offset int32) {
	at := c.Len
	for _, hit := range hits {
		for mask := hit.Maybe; mask != 0; at, mask = at+1, mask&(mask-1) {
			i := int(hit.Block)*BlockSize + bits.TrailingZeros64(mask)
			for axis := range dims {
				c.Columns[axis*c.Stride+at] = columns[axis*stride+i]
			}
			c.Labels[at] = labels[i] + offset
		}
	}
}

// ListStep is how many candidates [Candidates.List] takes at a time.
const ListStep = 32

// Listing says, for each query of a tile, which candidates [Candidates.List] leaves out, and where it put the rest.
type Listing struct {
	// Left out are the labels up to After, which is at least −1, and the label Except.
	After, Except [BlockSize]int32
	From, Len     [BlockSize]int32
}

// Of returns a query's list, given the dst of the call that made it.
func (l *Listing) Of(dst []int32, query int) []int32 {
	return dst[l.From[query%BlockSize]:][:l.Len[query%BlockSize]]
}

// Padded is the number of candidates that [Candidates.List] reads.
func (c *Candidates) Padded() int { return (c.Len + ListStep - 1) &^ (ListStep - 1) }

// List writes to dst, for each of a tile's queries in turn, the values of the candidates that are not outside
// the ball around it. It stops when dst has no room for all candidates, and marks the queries that are left, and
// those whose lists may have a candidate that is not inside. Labels are negative from Len to Padded.
func (c *Candidates) List(dst, values []int32, b *Ball[float32], centers *Tile[float32], l *Listing, queries uint64) (left, unsure uint64) {
	size := c.Padded()
	needMatrix(c.Columns, len(b.Center[:b.Dims]), size, c.Stride)
	need(c.Labels, size)
	return listKernel(dst[:min(len(dst), math.MaxInt32)], values[:size], c, b, centers, l, queries)
}

// listInTurn is List where a kernel takes one query.
func listInTurn(dst, values []int32, c *Candidates, b *Ball[float32], centers *Tile[float32], l *Listing, queries uint64) (left, unsure uint64) {
	for from := 0; queries != 0 && len(dst)-from >= len(values); queries &= queries - 1 {
		query := bits.TrailingZeros64(queries)
		count, top := listOne(dst[from:], values, c, b, centers, query, l.After[query], l.Except[query])
		l.From[query], l.Len[query], from = int32(from), int32(count), from+count
		unsure |= Bit(top > b.Inner) << query
	}
	return queries, unsure
}

// listOneGo also returns the greatest sum that it let through, or 0.
func listOneGo(dst, values []int32, c *Candidates, b *Ball[float32], centers *Tile[float32], query int, after, except int32) (count int, top float32) {
	var center [BallDims]float32
	for axis := range b.Dims {
		center[axis] = centers[axis][query]
	}
	var sums [BlockSize]float32
	for first := 0; first < len(values); first += BlockSize {
		some := sums[:min(BlockSize, len(values)-first)]
		pointSums(some, b, &center, c.Columns[first:], c.Stride)
		for left := atMostGo(some, b.Outer); left != 0; left &= left - 1 {
			i := bits.TrailingZeros64(left) % BlockSize
			if label := c.Labels[first+i]; label > after && label != except {
				if dst[count] = values[first+i]; sums[i] > top {
					top = sums[i]
				}
				count++
			}
		}
	}
	return count, top
}
