package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These compute kernel.Candidates' Pack and List, which make neighbor lists without a branch on any
// point. Candidates are float32 columns, one for each axis, and a column of int32 labels. Pack gathers
// them once for a tile of queries; List tests them against each query, as in ball.go, and packs the
// values of those in range, as in partition.go. It keeps the greatest sum that it let through, which
// tells whether any was too near the boundary to be sure of.
func (g gen) listKernels() {
	for _, s := range vectors {
		g.packCandidates(s)
		g.begin("list"+s.name,
			"func(dst *byte, shape uint8, ball, centers, columns, labels, values, listing, table *byte, stride, n, last int, queries uint64) (left, unsure uint64)")
		g.unrolledCases(s, ballGen.list)
	}
}

// unrolledCases emits a kernel for each shape, and then Euclidean on two and on three open axes without a loop.
func (g gen) unrolledCases(s isa, kernel func(b ballGen, dims int)) {
	g.cases(g.slot("shape"), len(shapes)+2, func(g gen, i int) {
		if i < len(shapes) {
			kernel(ballGen{g, s, shapes[i], f32, f32, g.arg("ball")}, 0)
		} else {
			kernel(ballGen{g, s, shapes[0], f32, f32, g.arg("ball")}, i-len(shapes)+2)
		}
	})
}

// along addresses one of the first three columns.
func along(first, stride reg.Register, axis, offset int) operand.Mem {
	if axis == 0 {
		return at(first, offset)
	}
	return element(first, stride, 4*axis, offset)
}

func (g gen) packCandidates(s isa) {
	g.begin("pack"+s.name, "func(dst, dstLabels *byte, dstStride, length int, hits *byte, count int, columns, labels *byte, stride, dims int, table *byte, offset int32)")
	const tmp, offset, order = 0, 1, 2
	regs := 4 // at a time, so that their orders or masks stay in registers
	hits, length := g.arg("hits"), g.arg("length")
	g.VBROADCASTSS(g.slot("offset"), s.v(offset))
	g.while("hit", g.zeroed(), g.slot("count"), 1, func() {
		for first := 0; first < blockPoints; first += regs * s.lanes() {
			starts := []reg.GPVirtual{g.copyOf(length)}
			for i := range regs {
				mask := g.GP64()
				if from := at(hits, hitMaybe+(first+i*s.lanes())/8); s.wide() {
					g.MOVWQZX(from, mask)
					g.KMOVW(mask.As32(), []op{reg.K1, reg.K2, reg.K3, reg.K4}[i])
				} else {
					g.MOVBQZX(from, mask)
					g.VPMOVZXBD(element(g.arg("table"), mask, 8, 0), ymm(order+i))
				}
				if g.addCount(mask, length); i+1 < regs {
					starts = append(starts, g.copyOf(length))
				}
			}
			move := func(dst, src reg.GPVirtual, isLabel bool) {
				for i, start := range starts {
					if from := at(src, 4*(first+i*s.lanes())); s.wide() {
						g.VMOVUPS(from, zmm(tmp))
						g.VPCOMPRESSD_Z(zmm(tmp), []op{reg.K1, reg.K2, reg.K3, reg.K4}[i], zmm(tmp))
					} else {
						g.VPERMD(from, ymm(order+i), ymm(tmp))
					}
					if isLabel {
						g.VPADDD(s.v(offset), s.v(tmp), s.v(tmp))
					}
					g.VMOVUPS(s.v(tmp), element(dst, start, 4, 0))
				}
			}
			source := func(name string) reg.GPVirtual {
				src := g.GP64()
				g.MOVLQZX(at(hits, 0), src)
				g.SHLQ(operand.U8(8), src)
				g.ADDQ(g.slot(name), src)
				return src
			}
			move(g.arg("dstLabels"), source("labels"), true)
			dst, src := g.arg("dst"), source("columns")
			g.repeat(fmt.Sprint("axis", first), g.slot("dims"), func() {
				move(dst, src, false)
				g.LEAQ(element(dst, g.arg("dstStride"), 4, 0), dst)
				g.LEAQ(element(src, g.arg("stride"), 4, 0), src)
			})
		}
		g.ADDQ(imm(hitSize), hits)
	})
	g.end()
}

// Offsets in kernel.Listing.
const listingAfter, listingExcept, listingFrom, listingLen = 0, 256, 512, 768

// list takes the queries in turn, for as long as the next list would start at or before last.
func (b ballGen) list(dims int) {
	const top = 4
	b.absMask(b.isa, f32, regAbs)
	b.broadcast(ballOuter, nil, regLimit)
	b.MOVQ(imm(0), b.slot("unsure"))
	b.MOVQ(b.arg("queries"), b.slot("left"))
	// The query in hand is found anew each time, since there is no register to spare for it.
	query := func() reg.GPVirtual {
		number := b.GP64()
		b.TZCNTQ(b.slot("left"), number)
		return number
	}
	count := b.zeroed()
	b.label("query")
	b.CMPQ(b.slot("left"), imm(0))
	b.JE(b.to("done"))
	b.CMPQ(count, b.slot("last"))
	b.JG(b.to("done"))
	b.listOne(dims, top, query(), count)

	number, listing, length := query(), b.arg("listing"), b.copyOf(count)
	b.SUBL(element(listing, number, 4, listingFrom), length.As32())
	b.MOVL(length.As32(), element(listing, number, 4, listingLen))
	b.broadcast(ballInner, nil, regGap)
	beyond := b.compare(b.isa, less, b.v(regGap), b.v(top), b.v(regTmp))
	b.TESTL(beyond.As32(), beyond.As32())
	b.JZ(b.to("sure"))
	b.BLSIQ(b.slot("left"), number)
	b.ORQ(number, b.slot("unsure"))
	b.label("sure")
	b.BLSRQ(b.slot("left"), number)
	b.MOVQ(number, b.slot("left"))
	b.JMP(b.to("query"))
	b.label("done")
}

// listOne adds a query's list to the count values in dst. It has a loop over the axes unless dims says how many there are.
func (b ballGen) listOne(dims, top int, query, count reg.GPVirtual) {
	const step, after, except, label = 32, 5, 6, 7
	centers, regs := []int{regCenter, regPeriod, regAbs}[:dims], step/b.lanes()
	center, listing := b.arg("centers"), b.arg("listing")
	b.LEAQ(element(center, query, 4, 0), center)
	for axis, register := range centers {
		b.VBROADCASTSS(at(center, 4*blockPoints*axis), b.v(register))
	}
	b.VBROADCASTSS(element(listing, query, 4, listingAfter), b.v(after))
	b.VBROADCASTSS(element(listing, query, 4, listingExcept), b.v(except))
	b.MOVL(count.As32(), element(listing, query, 4, listingFrom))
	b.clear(top)
	dst, columns, labels, values, table, stride := b.arg("dst"), b.arg("columns"), b.arg("labels"), b.arg("values"), b.arg("table"), b.arg("stride")
	i := b.zeroed()
	b.while("step", i, b.slot("n"), step, func() {
		for r := range regs {
			if dims == 0 {
				b.clear(r)
			}
			for axis, register := range centers {
				if b.VSUBPS(along(columns, stride, axis, r*b.bytes), b.v(register), b.v(regGap)); axis == 0 {
					b.VMULPS(b.v(regGap), b.v(regGap), b.v(r))
				} else {
					b.accumulate(f32, squares, b.v(regGap), b.v(r))
				}
			}
		}
		if dims == 0 {
			column := b.copyOf(columns)
			b.eachAxis("axis", func(axis reg.GPVirtual) {
				b.tileCenter(center, axis)
				for r := range regs {
					b.addGap(r, at(column, r*b.bytes))
				}
				b.LEAQ(element(column, stride, 4, 0), column)
			})
		}
		for r := range regs {
			mask := b.GP64()
			b.VMOVUPS(element(labels, i, 4, r*b.bytes), b.v(label))
			if b.wide() {
				b.VPCMPGTD(b.v(after), b.v(label), reg.K1)
				b.VPCMPD(notEqual, b.v(except), b.v(label), reg.K1, reg.K1)
				b.VCMPPS(lessOrEqual, b.v(regLimit), b.v(r), reg.K1, reg.K1)
				b.VMAXPS(b.v(r), b.v(top), reg.K1, b.v(top))
				b.KMOVW(reg.K1, mask.As32())
				b.VMOVUPS(element(values, i, 4, r*b.bytes), b.v(label))
				b.VPCOMPRESSD_Z(b.v(label), reg.K1, b.v(regTmp))
			} else {
				b.VPCMPGTD(b.v(after), b.v(label), b.v(regOther))
				b.VPCMPEQD(b.v(except), b.v(label), b.v(regTmp))
				b.VPANDN(b.v(regOther), b.v(regTmp), b.v(regOther))
				b.VCMPPS(lessOrEqual, b.v(regLimit), b.v(r), b.v(regTmp))
				b.VANDPS(b.v(regTmp), b.v(regOther), b.v(regOther))
				b.VMOVMSKPS(b.v(regOther), mask.As32())
				b.VANDPS(b.v(r), b.v(regOther), b.v(regOther))
				b.VMAXPS(b.v(regOther), b.v(top), b.v(top))
				b.pack(b.isa, mask, table, element(values, i, 4, r*b.bytes), regTmp)
			}
			b.VMOVUPS(b.v(regTmp), element(dst, count, 4, 0))
			b.addCount(mask, count)
		}
		b.PREFETCHT0(element(dst, count, 4, 1024)) // the lists go to memory that is seldom in the cache
		b.ADDQ(imm(4*step), columns)
	})
}
