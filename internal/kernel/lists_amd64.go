//go:build !purego && !noasm

package kernel

import "unsafe"

func packKernel(c *Candidates, hits []Hit, columns []float32, stride, dims int, labels []int32, offset int32) {
	pack := packAVX512
	switch active {
	case portable:
		packGo(c, hits, columns, stride, dims, labels, offset)
		return
	case avx2:
		pack = packAVX2
	}
	pack(address(c.Columns), address(c.Labels), c.Stride, c.Len, address(hits), len(hits),
		address(columns), address(labels), stride, dims, &packOrder[0][0], offset)
}

// unrolledShape is shape for the kernels that have variants for two and three open Euclidean axes.
func (b *Ball[F]) unrolledShape() uint8 {
	if b.shape() == 0 && (b.Dims == 2 || b.Dims == 3) {
		return shapes - 2 + uint8(b.Dims)
	}
	return b.shape()
}

func listKernel(dst, values []int32, c *Candidates, b *Ball[float32], centers *Tile[float32], l *Listing, queries uint64) (left, unsure uint64) {
	ball, shape, listing, last := (*byte)(unsafe.Pointer(b)), b.unrolledShape(), address(l.After[:]), len(dst)-len(values)
	switch columns, labels := address(c.Columns), address(c.Labels); active {
	case portable:
		return listInTurn(dst, values, c, b, centers, l, queries)
	case avx2:
		return listAVX2(address(dst), shape, ball, address(centers[0][:]), columns, labels, address(values), listing, &packOrder[0][0], c.Stride, len(values), last, queries)
	default:
		return listAVX512(address(dst), shape, ball, address(centers[0][:]), columns, labels, address(values), listing, nil, c.Stride, len(values), last, queries)
	}
}

func listOne(dst, values []int32, c *Candidates, b *Ball[float32], centers *Tile[float32], query int, after, except int32) (count int, top float32) {
	return listOneGo(dst, values, c, b, centers, query, after, except)
}

func offerKernel(s *Shortlist, b *Ball[float32], columns []float32, stride int, mask uint64, tag int32) (worst int32, tested bool) {
	keys, centers, scratch, ball := address(s.Keys[0][:]), address(s.Centers[0][:]), address(s.scratch[0][:]), (*byte)(unsafe.Pointer(b))
	switch active {
	case portable:
		return offerGo(s, b, columns, stride, mask, tag)
	case avx2:
		return offerAVX2(keys, centers, scratch, b.unrolledShape(), ball, address(columns), stride, s.Len, mask, tag)
	}
	return offerAVX512(keys, centers, scratch, b.unrolledShape(), ball, address(columns), stride, s.Len, mask, tag)
}
