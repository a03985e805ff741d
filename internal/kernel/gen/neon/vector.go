package neon

import (
	"fmt"
	"strings"
)

// Loads, stores and reductions. Vector registers go by number, and most work is on a quad: four in a row.

const quad, quadBytes, blockPoints = 4, 64, 64

// float is a precision.
type float struct {
	name  string
	bytes int
	lanes word
	move  string
}

var (
	f32    = float{"F32", 4, "S4", "FMOVS"}
	f64    = float{"F64", 8, "D2", "FMOVD"}
	floats = []float{f32, f64}
)

func (f float) perQuad() int { return quadBytes / f.bytes }

// list names count registers in Go's syntax.
func list(first, count int, lanes word) word {
	var names []string
	for i := range count {
		names = append(names, fmt.Sprintf("V%d.%s", first+i, lanes))
	}
	return word("[" + strings.Join(names, ", ") + "]")
}

// load fills count registers, and like the other loads and stores moves its pointer on.
func (g *gen) load(from reg, first, count int) {
	g.do("VLD1.P _(_), _", num(16*count), from, list(first, count, "B16"))
}

func (g *gen) store(to reg, first, count int) {
	g.do("VST1.P _, _(_)", list(first, count, "B16"), num(16*count), to)
}

// loadOne fills the first lane, and clears the others.
func (g *gen) loadOne(f float, from reg, dst int) {
	g.do(f.move+".P _(_), F_", num(f.bytes), from, num(dst))
}

// loadAll copies one value to every lane.
func (g *gen) loadAll(f float, from reg, dst int) {
	g.do("VLD1R.P _(_), _", num(f.bytes), from, list(dst, 1, f.lanes))
}

// loadAs fills a quad with values that may be stored in a narrower type.
func (g *gen) loadAs(stored, computed float, from reg, first int) {
	if stored == computed {
		g.load(from, first, quad)
		return
	}
	g.load(from, first+2, 2)
	for i := range quad {
		g.v(fcvtl.half(i), first+i, first+2+i/2)
	}
}

// field copies the value at an offset from base to every lane.
func (g *gen) field(f float, base reg, offset, dst int) {
	g.do("ADD $_, _, _", num(offset), base, tmp)
	g.do("VLD1R (_), _", tmp, list(dst, 1, f.lanes))
}

func (g *gen) spread(r reg, lanes word, dst int) { g.do("VDUP _, V_._", r, num(dst), lanes) }

func (g *gen) spreadArg(name string, lanes word, dst int) { g.spread(g.read(name, tmp), lanes, dst) }

// resultLane sets a result to a register's first lane.
func (g *gen) resultLane(f float, name string, src int) {
	g.do(f.move+" F_, _", num(src), g.slots[name])
}

func (g *gen) clear(first, count int) {
	for i := range count {
		g.v(zero, first+i)
	}
}

// pairwise has the form of an instruction that combines neighboring lanes.
var pairwise = map[op]op{fadd: faddp, fmax: fmaxp, fmin: fminp, add: addp, smax: smaxp}

// fold combines count registers by halves, and then their lanes, into the first lane of the first.
func (g *gen) fold(f float, combine op, first, count int) {
	for half := count / 2; half > 0; half /= 2 {
		for i := first; i < first+half; i++ {
			g.v(combine.in(f), i, i, i+half)
		}
	}
	for lanes := 16 / f.bytes; lanes > 1; lanes /= 2 {
		g.v(pairwise[combine].in(f), first, first, first)
	}
}

// NEON has no instruction that turns comparisons into a mask. marks overwrites the six registers from
// regFlags on, and needs regWeights, whose bytes are their own bits of a mask.
const regFlags, regWeights = 16, 31

func (g *gen) setWeights() {
	g.do("MOVD $0x8040201008040201, _", tmp)
	g.spread(tmp, "D2", regWeights)
}

// marks returns a bit for each lane, of some size, of count registers: 16, 32 or 64 in all. test sets a
// register to the ith comparison. Those are narrowed to bytes, which are weighted and added by eights.
func (g *gen) marks(size, count int, test func(dst, i int)) reg {
	var narrow func(dst, first, n int)
	narrow = func(dst, first, n int) {
		if n == 1 {
			test(dst, first)
			return
		}
		narrow(dst, first, n/2)
		narrow(dst+1, first+n/2, n/2)
		g.v(uzp1, dst, dst, dst+1)
	}
	runs := count / size
	for i := range runs {
		narrow(regFlags+i, i*size, size)
		g.v(and, regFlags+i, regFlags+i, regWeights)
	}
	g.byEights(addp8, regFlags, runs)
	return g.made("VMOV V_._[0]", num(regFlags), map[int]word{1: "H", 2: "S", 4: "D"}[runs])
}

// byEights combines each eight bytes of up to eight registers, and leaves the results at the start of the first.
func (g *gen) byEights(pairwise op, first, count int) {
	for range 3 {
		g.byPairs(pairwise, first, count)
		count = (count + 1) / 2
	}
}

// byPairs combines the neighboring lanes of count registers, into half as many.
func (g *gen) byPairs(pairwise op, first, count int) {
	for i := 0; i < count; i += 2 {
		g.v(pairwise, first+i/2, first+i, first+min(i+1, count-1))
	}
}

// squeezer stores those 32-bit lanes of a quad that a mask marks, one after another. It may write
// anything to as many places after them as it leaves out of a register.
type squeezer struct {
	*gen
	orders int
	sizes  [quad]reg
}

// squeezer looks up 16 bits of a mask in kernel.squeezes, and takes a quad for their orders.
func (g *gen) squeezer(table, mask reg, first, orders int) squeezer {
	s := squeezer{gen: g, orders: orders}
	for i := range quad {
		g.do("UBFX $_, _, $4, _", num(first+4*i), mask, tmp)
		g.do("ADD _<<5, _, _", tmp, table, tmp)
		g.do("FMOVQ (_), F_", tmp, num(orders+i))
		s.sizes[i] = g.made("MOVBU 16(_)", tmp)
	}
	return s
}

// store overwrites regFlags.
func (s squeezer) store(to reg, first int) {
	for i, size := range s.sizes {
		s.v(tbl, regFlags, first+i, s.orders+i)
		s.do("VST1.P _, (_)(_)", list(regFlags, 1, "B16"), to, size)
	}
}

// byLanes runs body n times, with the next 32 bits of each of some rows in a lane of the registers from first on.
func (g *gen) byLanes(n reg, rows []reg, first int, body func(lane int)) {
	g.loop(n, 4, func() {
		for i, row := range rows {
			g.load(row, first+i, 1)
		}
		for lane := range 4 {
			body(lane)
		}
	})
	g.loop(n, 1, func() {
		for i, row := range rows {
			g.loadOne(f32, row, first+i)
		}
		body(0)
	})
}

// rows returns the starts of count rows that are stride bytes apart.
func (g *gen) rows(first, stride reg, count int) []reg {
	rows := []reg{first}
	for i := 1; i < count; i++ {
		rows = append(rows, g.made("ADD _, _", stride, rows[i-1]))
	}
	return rows
}
