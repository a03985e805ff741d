package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The scan kernels compute kernel.Scan: for one or four queries (lanes) and each chosen block, the 64
// scores start>>shift + Σ code·query in int32, and masks of those above the lane's two limits.
//
// A block is 64 int32 start values, then groups of 256 bytes: four unsigned codes for each point.
// So a register of a group times four broadcast query bytes adds four terms to each of its points,
// which is one VPDPBUSD. Without VNNI, VPMADDUBSW adds pairs of products in int16, and two groups'
// sums are added there too; kernel.CodeLimit keeps that from saturating.

// Offsets in kernel.Lane.
const (
	laneMaybe = 0
	laneSure  = 128
	laneOuter = 256
	laneInner = 260
	laneShift = 264
	laneLive  = 268
	laneSize  = 272
)

const groupBytes = blockPoints * 4

// While it takes fullTiles tiles through a block, a kernel asks for all of the next, a little with each group.
const fullTiles = 8

func (g gen) scanKernels() {
	for _, s := range []isa{avx2, avxVNNI, avx512, vnni} {
		g.scan(s, 1)
		g.scan(s, 4)
	}
}

// scan keeps a tile of lanes queries by as many points as the registers hold. Every tile goes through a block
// before the next block comes, so all but the first find it in the nearest cache.
func (g gen) scan(s isa, lanes int) {
	g.begin(fmt.Sprint("scan", lanes, s.name),
		"func(lanes, queries *byte, stride int, frame *byte, groups int, blocks uint64, accept bool, tiles int)")
	all := groupBytes / s.bytes
	most := all
	switch {
	case s.wide() || lanes == 1:
	case s.vnni: // eight sums would leave the multipliers waiting for their own results
		most = 3
	default:
		most = 2
	}
	free := lanes * most
	query, tmp, codes := []op{s.v(free), s.v(free + 1)}, []op{s.v(free + 2), s.v(free + 3)}, free+4
	if s.vnni && lanes > 1 { // which needs no second query and no temporary while it multiplies
		codes = free + 1
	}
	var ones op
	if !s.vnni {
		ones = g.AllocLocal(s.bytes)
		g.spread(s, 0x00010001, 0)
		g.VMOVUPS(s.v(0), ones)
	}
	// The loop's own instructions matter to a core that another thread shares, so it takes several groups a turn.
	groups, unrolled, turn := g.slot("groups"), g.AllocLocal(8), 2
	if s.vnni && lanes > 1 {
		turn = 4
	}
	whole := g.arg("groups")
	g.ANDQ(imm(-turn), whole)
	g.MOVQ(whole, unrolled)
	blocks, left := g.arg("blocks"), g.AllocLocal(8)
	g.eachBit("block", blocks, func(bit reg.GPVirtual) {
		var ahead reg.GPVirtual
		if lanes > 1 {
			ahead = g.blockAt(g.nextBlock(blocks))
		}
		block := g.blockAt(bit)
		g.MOVQ(g.arg("tiles"), left)
		out, queries := g.arg("lanes"), []reg.GPVirtual{g.arg("queries")}
		g.label("tile")
		for l := 1; l < lanes; l++ {
			queries = append(queries, g.copyOf(queries[l-1]))
			g.ADDQ(g.slot("stride"), queries[l])
		}
		for first := 0; first < all; first += most {
			pass, regs, offset := first/most, min(most, all-first), first*s.bytes
			for r := range regs {
				g.VMOVUPS(at(block, offset+r*s.bytes), s.v(r))
			}
			g.startScores(s, out, lanes, regs, query[0], fmt.Sprint(pass))
			group, j := g.copyOf(block), g.zeroed()
			// multiply takes count groups, from skip groups on.
			multiply := func(skip, count int) {
				// The first lane loads the codes, and the others find them in registers.
				points := func(l, i, r int) op {
					register := tmp[i]
					if lanes > 1 {
						register = s.v(codes + i*regs + r)
					}
					if l == 0 {
						g.VMOVUPS(at(group, (1+skip+i)*groupBytes+offset+r*s.bytes), register)
					}
					return register
				}
				for l := range lanes {
					for i := range count {
						g.VPBROADCASTD(element(queries[l], j, 4, 4*(skip+i)), query[i])
					}
					for r := range regs {
						acc := s.v(l*regs + r)
						if s.vnni {
							g.dotBytes(s, query[0], points(l, 0, r), acc)
							continue
						}
						for i := range count {
							g.VPMADDUBSW(query[i], points(l, i, r), tmp[i])
						}
						if count == 2 {
							g.VPADDW(tmp[1], tmp[0], tmp[0])
						}
						g.VPMADDWD(ones, tmp[0], tmp[0])
						g.VPADDD(tmp[0], acc, acc)
					}
				}
			}
			advance := func(count int) {
				if g.ADDQ(imm(count*groupBytes), group); ahead != nil && pass == 0 {
					for line := 0; line < count*groupBytes/fullTiles; line += 64 {
						g.PREFETCHT0(at(ahead, line))
					}
					g.ADDQ(imm(count*groupBytes/fullTiles), ahead)
				}
			}
			g.while(fmt.Sprint("turn", pass), j, unrolled, turn, func() {
				for skip := 0; skip < turn && s.vnni; skip++ {
					multiply(skip, 1)
				}
				if !s.vnni {
					multiply(0, turn)
				}
				advance(turn)
			})
			g.while(fmt.Sprint("group", pass), j, groups, 1, func() {
				multiply(0, 1)
				advance(1)
			})
			compare := func(limit, masks int) {
				for l := range lanes {
					g.VPBROADCASTD(at(out, l*laneSize+limit), query[0])
					for r := range regs {
						dst := element(out, bit, 8, l*laneSize+masks+(first+r)*s.bytes/32)
						g.storeGreater(s, s.v(l*regs+r), query[0], tmp[0], dst)
					}
				}
			}
			plain, done := fmt.Sprint("plain", pass), fmt.Sprint("decided", pass)
			g.CMPB(g.slot("accept"), operand.U8(0))
			g.JE(g.to(plain))
			if s.wide() && lanes > 1 {
				g.skipEmpty(s, out, bit, lanes, regs, done)
			}
			compare(laneInner, laneSure)
			g.label(plain)
			compare(laneOuter, laneMaybe)
			g.label(done)
		}
		g.MOVQ(queries[lanes-1], queries[0])
		g.ADDQ(g.slot("stride"), queries[0])
		g.ADDQ(imm(lanes*laneSize), out)
		g.DECQ(left)
		g.JNZ(g.to("tile"))
	})
	out := g.arg("lanes")
	g.repeat("live", g.slot("tiles"), func() {
		g.markLive(s, out, lanes)
		g.ADDQ(imm(lanes*laneSize), out)
	})
	g.end()
}

func (g gen) blockAt(number reg.GPVirtual) reg.GPVirtual {
	block := g.arg("groups")
	g.INCQ(block)
	g.IMULQ(number, block)
	g.SHLQ(operand.U8(8), block)
	g.ADDQ(g.slot("frame"), block)
	return block
}

// nextBlock returns the second of some blocks, or else the first of the next frame.
func (g gen) nextBlock(blocks reg.GPVirtual) reg.GPVirtual {
	next := g.GP64()
	g.BLSRQ(blocks, next)
	g.ORQ(imm(1<<16), next)
	g.TZCNTQ(next, next)
	return next
}

// startScores gives each lane the start values that the first has. Shifts are rare, and take the multiplier's port.
func (g gen) startScores(s isa, out reg.Register, lanes, regs int, shift op, pass string) {
	shifts := g.GP32()
	g.MOVL(at(out, laneShift), shifts)
	for l := 1; l < lanes; l++ {
		g.ORL(at(out, l*laneSize+laneShift), shifts)
	}
	for r := regs; r < lanes*regs; r++ {
		g.VMOVAPS(s.v(r%regs), s.v(r))
	}
	g.TESTL(shifts, shifts)
	g.JZ(g.to("started" + pass))
	for l := range lanes {
		g.VPBROADCASTD(at(out, l*laneSize+laneShift), shift)
		for r := range regs {
			g.VPSRAVD(shift, s.v(l*regs+r), s.v(l*regs+r))
		}
	}
	g.label("started" + pass)
}

// dotBytes is VPDPBUSD. Go's assembler knows only its AVX-512 encoding, which processors with AVX-VNNI alone
// refuse, so that of VEX.256.66.0F38.W0 50 /r is spelled out.
func (g gen) dotBytes(s isa, signed, unsigned, sums op) {
	if s.wide() {
		g.VPDPBUSD(signed, unsigned, sums)
		return
	}
	number := func(o op) uint8 { return uint8(o.(reg.Physical).PhysicalIndex()) }
	rm, v, r := number(signed), number(unsigned), number(sums)
	g.Comment(fmt.Sprintf("{vex} VPDPBUSD Y%d, Y%d, Y%d", rm, v, r))
	prefixAndOpcode := uint32(0xc4) | uint32(^r&8<<4|0x40|^rm&8<<2|2)<<8 | uint32(^v&15<<3|0b101)<<16 | 0x50<<24
	g.Instruction(&ir.Instruction{Opcode: "LONG", Operands: []op{operand.U32(prefixAndOpcode)}})
	g.Instruction(&ir.Instruction{Opcode: "BYTE", Operands: []op{operand.U8(0xc0 | r&7<<3 | rm&7)}})
}

// skipEmpty clears a block's masks and jumps to done if no lane has a survivor. That is usual where a
// scan can accept, and finding it takes a third of the instructions that the masks do.
func (g gen) skipEmpty(s isa, out, bit reg.Register, lanes, regs int, done string) {
	best := s.v(lanes * regs)
	for l := range lanes {
		g.VPMAXSD(s.v(l*regs), s.v(l*regs+1), best)
		for r := 2; r < regs; r++ {
			g.VPMAXSD(s.v(l*regs+r), best, best)
		}
		g.VPCMPGTD_BCST(at(out, l*laneSize+laneOuter), best, reg.K2)
		if l == 0 {
			g.KMOVW(reg.K2, reg.K1)
		} else {
			g.KORW(reg.K2, reg.K1, reg.K1)
		}
	}
	g.KORTESTW(reg.K1, reg.K1)
	g.JNZ(g.to("survivors"))
	for l := range lanes {
		g.MOVQ(imm(0), element(out, bit, 8, l*laneSize+laneMaybe))
	}
	g.JMP(g.to(done))
	g.label("survivors")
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
