package kernel

import "math/bits"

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

// List writes to dst the labels of the candidates that are not outside the ball around one of a tile's
// queries, leaving out the labels up to after and the label except. It returns how many it wrote, and
// whether they are all inside. labels stands in for c's own. It is read up to a multiple of ListStep,
// which dst must have room for too, and is negative past c.Len. after is at least −1.
func (c *Candidates) List(dst, labels []int32, b *Ball[float32], centers *Tile[float32], query int, after, except int32) (count int, sure bool) {
	size := (c.Len + ListStep - 1) &^ (ListStep - 1)
	needMatrix(c.Columns, len(b.Center[:b.Dims]), size, c.Stride)
	return listKernel(dst[:size], labels[:size], c, b, centers, query%BlockSize, after, except)
}

func listGo(dst, labels []int32, c *Candidates, b *Ball[float32], centers *Tile[float32], query int, after, except int32) (count int, sure bool) {
	var center [BallDims]float32
	for axis := range b.Dims {
		center[axis] = centers[axis][query]
	}
	var sums [BlockSize]float32
	var unsure uint64
	for first := 0; first < len(labels); first += BlockSize {
		some := sums[:min(BlockSize, len(labels)-first)]
		pointSums(some, b, &center, c.Columns[first:], c.Stride)
		for left := atMostGo(some, b.Outer); left != 0; left &= left - 1 {
			i := bits.TrailingZeros64(left) % BlockSize
			if label := labels[first+i]; label > after && label != except {
				dst[count], unsure = label, unsure|Bit(sums[i] > b.Inner)
				count++
			}
		}
	}
	return count, unsure == 0 && b.Inner >= 0
}
