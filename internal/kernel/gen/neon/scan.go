package neon

import "fmt"

// The scan kernels compute kernel.Scan for one lane or four. A block is 64 int32 start values, then groups
// of four codes for each point; so a quad holds a group of 16 points. kernel.CodeLimit is 63 here:
// a code is then a signed byte too, and four products fit an int16.
//
// Four quads hold scores: a whole block's for one lane, or a quarter of a block's for each of four.
func (g *gen) scanKernels() {
	for _, lanes := range []int{1, 4} {
		g.scan(fmt.Sprint("scan", lanes, "NEON"), lanes, false)
		g.scan(fmt.Sprint("scan", lanes, "Dot"), lanes, true)
	}
}

// The layout of kernel.Lane.
const laneMaybe, laneSure, laneOuter, laneInner, laneShift, laneLive, laneSize = 0, 128, 256, 260, 264, 268, 272

const groupBytes = 4 * blockPoints

const scanCodes, scanQueries, scanProducts, scanShifts, scanLimit = 16, 20, 24, 26, 30

type scanGen struct {
	*gen
	lanes int
	dots  bool
}

func (g *gen) scan(name string, lanes int, dots bool) {
	s := scanGen{g, lanes, dots}
	g.function(name, "(lanes, queries *byte, stride int, frame *byte, groups int, blocks uint64, accept bool)", func() {
		out, frame, groups, accept, live := g.arg("lanes"), g.arg("frame"), g.arg("groups"), g.arg("accept"), g.constant(0)
		queries, stride, step, blockBytes := g.arg("queries"), g.arg("stride"), g.constant(lanes*quadBytes), g.plus(groups, 1)
		g.do("LSL $_, _", log2(groupBytes), blockBytes)
		g.setWeights()
		for l := range lanes {
			g.do("MOVWU _(_), _", num(l*laneSize+laneShift), out, tmp)
			g.do("AND $31, _", tmp)
			g.do("NEG _, _", tmp, tmp)
			g.spread(tmp, "S4", scanShifts+l)
		}
		g.eachBit(g.arg("blocks"), func(bit reg) {
			block, masks, found := g.row(frame, bit, blockBytes), g.element(out, bit, 8), g.constant(0)
			g.loop(g.constant(lanes), 1, func() {
				g.scope(func() { s.scores(g.copyOf(block), step, g.copyOf(groups), g.copyOf(queries), stride) })
				maybe := s.above(out, laneOuter)
				g.do("ORR _, _", maybe, found)
				s.storeMasks(maybe, masks, laneMaybe)
				g.ifSet(accept, func() { s.storeMasks(s.above(out, laneInner), masks, laneSure) })
				g.do("ADD $_, _", num(quadBytes), block)
				g.do("ADD $2, _", masks)
			})
			// found and live have an equal share of their bits for each lane.
			for l := range lanes {
				if lanes == 1 {
					g.do("CMP $0, _", found)
				} else {
					g.do("TST $(0xffff<<_), _", num(16*l), found)
				}
				g.do("CSET NE, _", tmp)
				g.do("LSL _, _", bit, tmp)
				g.do("ORR _<<_, _", tmp, num(16*l), live)
			}
		})
		for l := range lanes {
			g.do("MOVH _, _(_)", live, num(l*laneSize+laneLive), out)
			g.do("LSR $16, _", live)
		}
	})
}

// eachQuad runs body for each quad of scores, with the next 16 points' start values or codes loaded.
func (s scanGen) eachQuad(load string, codes, step reg, body func(scores, lane int)) {
	for i := range 4 {
		if i == 0 || s.lanes == 1 {
			s.do(load+".P (_)(_), _", codes, step, list(scanCodes, quad, "B16"))
		}
		body(quad*i, i%s.lanes)
	}
}

func (s scanGen) scores(codes, step, groups, query, stride reg) {
	queries := s.rows(query, stride, s.lanes)
	s.eachQuad("VLD1", codes, step, func(scores, lane int) {
		for i := range quad {
			s.v(sshl, scores+i, scanCodes+i, scanShifts+lane)
		}
	})
	if !s.dots {
		s.loop(groups, 1, func() { s.multiply(codes, step, queries) })
		return
	}
	s.byLanes(groups, queries, scanQueries, func(group int) {
		s.eachQuad("VLD1", codes, step, func(scores, lane int) {
			for i := range quad {
				s.v(sdotBy.lane(group), scores+i, scanCodes+i, scanQueries+lane)
			}
		})
	})
}

// multiply adds a group without the dot product. VLD4 gives each of the four codes a register.
func (s scanGen) multiply(codes, step reg, queries []reg) {
	s.eachQuad("VLD4", codes, step, func(scores, lane int) {
		if scores == 0 || s.lanes > 1 {
			s.do("VLD4R.P 4(_), _", queries[lane], list(scanQueries, quad, "B16"))
		}
		for code, o := range []op{smull, smlal, smlal, smlal} {
			for half := range 2 {
				s.v(o.half(half), scanProducts+half, scanCodes+code, scanQueries+code)
			}
		}
		for i := range quad {
			s.v(saddw.half(i), scores+i, scores+i, scanProducts+i/2)
		}
	})
}

// above marks the scores that are above a limit of their lane.
func (s scanGen) above(out reg, limit int) reg {
	return s.marks(4, 4*quad, func(dst, i int) {
		if i%quad == 0 && i/quad < s.lanes {
			s.field(f32, out, i/quad*laneSize+limit, scanLimit)
		}
		s.v(cmgt, dst, i, scanLimit)
	})
}

func (s scanGen) storeMasks(marks, masks reg, offset int) {
	if s.lanes == 1 {
		s.do("MOVD _, _(_)", marks, num(offset), masks)
		return
	}
	for l := range s.lanes {
		if l > 0 {
			s.do("LSR $16, _", marks)
		}
		s.do("MOVH _, _(_)", marks, num(l*laneSize+offset), masks)
	}
}
