package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in asm.Lane.
const (
	laneMaybe = 0
	laneSure  = 128
	laneOuter = 256
	laneInner = 260
	laneLive  = 264
	laneSize  = 272
)

const groupBytes = blockPoints * 4

func (g gen) scanKernels() {
	for _, s := range []isa{avx2, avx512, vnni} {
		g.scan(s, 1)
		g.scan(s, 4)
	}
}

// scan keeps a tile of lanes queries by as many points as the registers hold.
func (g gen) scan(s isa, lanes int) {
	g.begin(fmt.Sprint("scan", lanes, s.name),
		"func(lanes, queries *byte, stride int, frame *byte, groups int, blocks uint64, accept bool)")
	regs := groupBytes / s.bytes
	if !s.wide() && lanes > 1 {
		regs = 2
	}
	passes := groupBytes / s.bytes / regs
	free := lanes * regs
	query, tmp, ones, codes := s.v(free), s.v(free+1), s.v(free+2), free+3
	if !s.vnni {
		one := g.GP32()
		g.MOVL(operand.U32(0x00010001), one)
		g.VMOVD(one, xmm(0))
		g.VPBROADCASTD(xmm(0), ones)
	}
	out, frame, groups := g.arg("lanes"), g.arg("frame"), g.arg("groups")
	queries := []reg.GPVirtual{g.arg("queries")}
	for l := 1; l < lanes; l++ {
		queries = append(queries, g.copyOf(queries[l-1]))
		g.ADDQ(g.slot("stride"), queries[l])
	}
	g.eachBit("block", g.arg("blocks"), func(bit reg.GPVirtual) {
		block := g.GP64()
		g.LEAQ(at(groups, 1), block)
		g.IMULQ(bit, block)
		g.SHLQ(operand.U8(8), block)
		g.ADDQ(frame, block)
		for pass := range passes {
			offset := pass * regs * s.bytes
			for r := range regs {
				g.VMOVUPS(at(block, offset+r*s.bytes), s.v(r))
				for l := 1; l < lanes; l++ {
					g.VMOVAPS(s.v(r), s.v(l*regs+r))
				}
			}
			group, j := g.copyOf(block), g.zeroed()
			g.while(fmt.Sprint("group", pass), j, groups, 1, func() {
				g.ADDQ(imm(groupBytes), group)
				points := make([]op, regs)
				for r := range points {
					points[r] = at(group, offset+r*s.bytes)
					if lanes > 1 {
						g.VMOVUPS(points[r], s.v(codes+r))
						points[r] = s.v(codes + r)
					}
				}
				for l := range lanes {
					g.VPBROADCASTD(element(queries[l], j, 4, 0), query)
					for r, p := range points {
						acc := s.v(l*regs + r)
						if s.vnni {
							g.VPDPBUSD(p, query, acc)
							continue
						}
						g.VPMADDUBSW(p, query, tmp)
						g.VPMADDWD(ones, tmp, tmp)
						g.VPADDD(tmp, acc, acc)
					}
				}
			})
			compare := func(limit, masks int) {
				for l := range lanes {
					g.VPBROADCASTD(at(out, l*laneSize+limit), query)
					for r := range regs {
						dst := element(out, bit, 8, l*laneSize+masks+(pass*regs+r)*s.bytes/32)
						g.storeGreater(s, s.v(l*regs+r), query, tmp, dst)
					}
				}
			}
			compare(laneOuter, laneMaybe)
			skip := fmt.Sprint("decided", pass)
			g.CMPB(g.slot("accept"), operand.U8(0))
			g.JE(g.to(skip))
			compare(laneInner, laneSure)
			g.label(skip)
		}
	})
	g.markLive(s, out, lanes)
	g.end()
}

// storeGreater stores a bit for each element of acc that exceeds limit.
func (g gen) storeGreater(s isa, acc, limit, tmp, dst op) {
	if s.wide() {
		g.VPCMPGTD(limit, acc, reg.K1)
		g.KMOVW(reg.K1, dst)
		return
	}
	mask := g.GP32()
	g.VPCMPGTD(limit, acc, tmp)
	g.VMOVMSKPS(tmp, mask)
	g.MOVB(mask.As8(), dst)
}

// markLive records in each lane which of the scanned blocks have a survivor.
func (g gen) markLive(s isa, out reg.Register, lanes int) {
	g.clear(0)
	for l := range lanes {
		empty := g.zeroed()
		for i := range 128 / s.bytes {
			part := g.GP64()
			masks := at(out, l*laneSize+laneMaybe+i*s.bytes)
			if s.wide() {
				g.VPCMPEQQ(masks, zmm(0), reg.K1)
				g.KMOVW(reg.K1, part.As32())
			} else {
				g.VPCMPEQQ(masks, ymm(0), ymm(1))
				g.VMOVMSKPD(ymm(1), part.As32())
			}
			g.SHLQ(operand.U8(i*s.bytes/8), part)
			g.ORQ(part, empty)
		}
		g.ANDNQ(g.slot("blocks"), empty, empty)
		g.MOVW(empty.As16(), at(out, l*laneSize+laneLive))
	}
}
