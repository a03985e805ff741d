package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The offer kernels compute kernel.Shortlist.Offer. Here a lane is a query: rows of 16 lanes hold the
// queries' centers, one row for each axis, and their sorted keys, one row for each rank. A key is a sum
// whose last bits are a point's tag, and orders as an integer.
//
// Each point is broadcast and makes a row of keys, which is kept only if it would enter some lane's list.
// The kept rows then pass down the ranks four at a time, each leaving the lesser key and taking on the
// greater. So no branch depends on a distance.
func (g gen) shortlistKernels() {
	for _, s := range vectors {
		g.begin("offer"+s.name,
			"func(keys, centers, scratch *byte, shape uint8, ball, columns *byte, stride, size int, mask uint64, tag int32) (worst int32, tested bool)")
		g.unrolledCases(s, ballGen.offer)
	}
}

const rowBytes, tagBits = 64, 12

// anyBelow returns a register that is not zero if any lane of a row in registers is below the row at limits.
func (b ballGen) anyBelow(first int, limits reg.GPVirtual) reg.GPVirtual {
	mask := b.GP64()
	for r := range rowBytes / b.bytes {
		b.VMOVUPS(at(limits, r*b.bytes), b.v(regGap+r))
		if b.wide() {
			b.VPCMPGTD(b.v(first), b.v(regGap), reg.K1)
			b.KMOVW(reg.K1, mask.As32())
			return mask
		}
		b.VPCMPGTD(b.v(first+r), b.v(regGap+r), b.v(regGap+r))
	}
	b.VPOR(ymm(regGap+1), ymm(regGap), ymm(regGap))
	b.VMOVMSKPS(ymm(regGap), mask.As32())
	return mask
}

func (b ballGen) offer(dims int) {
	regs, last := rowBytes/b.bytes, b.arg("size")
	b.SHLQ(operand.U8(6), last)
	b.ADDQ(b.slot("keys"), last)
	b.SUBQ(imm(rowBytes), last)
	b.absMask(b.isa, f32, regAbs)
	b.clear(regZero)
	// sums runs add for each axis and each register of the row of centers.
	sums := func(name string, load func(axis reg.GPVirtual), add func(r int, centers reg.GPVirtual)) {
		centers := b.arg("centers")
		for r := range regs {
			b.clear(r)
		}
		b.eachAxis(name, func(axis reg.GPVirtual) {
			load(axis)
			for r := range regs {
				add(r, centers)
			}
			b.ADDQ(imm(rowBytes), centers)
		})
	}
	sums("box", func(axis reg.GPVirtual) {
		b.broadcast(ballCenter, axis, regCenter)
		b.broadcast(ballUpper, axis, regLimit)
	}, func(r int, centers reg.GPVirtual) { b.addSpan(r, -1, centers, 0, 0, r) })
	near := b.anyBelow(0, last)
	b.TESTQ(near, near)
	b.SETNE(b.slot("tested"))
	b.JZ(b.to("done"))

	const tagMask, tag = 4, 5
	b.VPSRLD(operand.U8(31-tagBits), b.v(regAbs), b.v(tagMask))
	stride, centers := b.arg("stride"), b.arg("centers")
	// keys leaves a point's row of keys in the first registers.
	keys := func(bit reg.GPVirtual) {
		point := b.arg("columns")
		b.LEAQ(element(point, bit, 4, 0), point)
		if dims == 0 {
			sums("axis", func(reg.GPVirtual) {
				b.VBROADCASTSS(at(point, 0), b.v(regCenter))
				b.LEAQ(element(point, stride, 4, 0), point)
			}, func(r int, centers reg.GPVirtual) { b.addGap(r, at(centers, r*b.bytes)) })
		}
		for axis := range dims {
			b.VBROADCASTSS(along(point, stride, axis, 0), b.v(regCenter))
			for r := range regs {
				if axis == 0 {
					b.clear(r)
				}
				b.addGap(r, at(centers, axis*rowBytes+r*b.bytes))
			}
		}
		if b.ADDL(b.slot("tag"), bit.As32()); b.wide() {
			const tagUnderMask = 0xb8
			b.VPBROADCASTD(bit.As32(), b.v(tag))
			b.VPTERNLOGD(operand.U8(tagUnderMask), b.v(tag), b.v(tagMask), b.v(0))
			return
		}
		b.VMOVD(bit.As32(), xmm(tag))
		b.VPBROADCASTD(xmm(tag), b.v(tag))
		for r := range regs {
			b.VANDNPS(b.v(r), b.v(tagMask), b.v(r))
			b.VORPS(b.v(tag), b.v(r), b.v(r))
		}
	}
	if dims > 0 {
		b.keepTwo(last, keys)
	}
	end := b.arg("scratch")
	b.eachBit("point", b.arg("mask"), func(bit reg.GPVirtual) {
		keys(bit)
		for r := range regs {
			b.VMOVUPS(b.v(r), at(end, r*b.bytes))
		}
		kept := b.anyBelow(0, last)
		b.NEGQ(kept)
		b.SBBQ(kept, kept)
		b.ANDQ(imm(rowBytes), kept)
		b.ADDQ(kept, end)
	})
	b.insertRows(end, last)

	b.label("done")
	b.VMOVUPS(at(last, 0), ymm(0))
	b.VPMAXSD(at(last, 32), ymm(0), ymm(0))
	b.fold(avx2, f32, b.VPMAXSD, 0, 1)
	b.VMOVSS(xmm(0), b.slot("worst"))
}

// keepTwo does the whole of a list of two ranks, the one for the nearest point, in registers.
func (b ballGen) keepTwo(last reg.GPVirtual, keys func(bit reg.GPVirtual)) {
	const least, second = 2, 6
	regs := rowBytes / b.bytes
	b.CMPQ(b.slot("size"), imm(2))
	b.JNE(b.to("longer"))
	for r := range regs {
		b.VMOVUPS(at(last, r*b.bytes-rowBytes), b.v(least+r))
		b.VMOVUPS(at(last, r*b.bytes), b.v(second+r))
	}
	b.eachBit("two", b.arg("mask"), func(bit reg.GPVirtual) {
		keys(bit)
		for r := range regs {
			b.VPMAXSD(b.v(r), b.v(least+r), b.v(regGap))
			b.VPMINSD(b.v(r), b.v(least+r), b.v(least+r))
			b.VPMINSD(b.v(regGap), b.v(second+r), b.v(second+r))
		}
	})
	for r := range regs {
		b.VMOVUPS(b.v(least+r), at(last, r*b.bytes-rowBytes))
		b.VMOVUPS(b.v(second+r), at(last, r*b.bytes))
	}
	b.JMP(b.to("done"))
	b.label("longer")
}

// insertRows merges the rows of scratch before end into the keys.
func (b ballGen) insertRows(end, last reg.GPVirtual) {
	const atOnce, rank, other = 4, 4, 5
	for offset := 0; offset < (atOnce-1)*rowBytes; offset += b.bytes {
		b.VMOVUPS(b.v(regAbs), at(end, offset)) // the greatest int32
	}
	row := b.arg("scratch")
	b.while("rows", row, end, atOnce*rowBytes, func() {
		for offset := 0; offset < rowBytes; offset += b.bytes {
			for i := range atOnce {
				b.VMOVUPS(at(row, i*rowBytes+offset), b.v(i))
			}
			keys, name := b.arg("keys"), fmt.Sprint("rank", offset)
			b.label(name)
			b.VMOVUPS(at(keys, offset), b.v(rank))
			for i := range atOnce {
				from, to := rank+i%2, other-i%2
				b.VPMINSD(b.v(i), b.v(from), b.v(to))
				b.VPMAXSD(b.v(i), b.v(from), b.v(i))
			}
			b.VMOVUPS(b.v(rank), at(keys, offset))
			b.ADDQ(imm(rowBytes), keys)
			b.CMPQ(keys, last)
			b.JLS(b.to(name))
		}
	})
}
