package neon

import (
	"fmt"
	"go/token"
	"go/types"
	"log"
	"math/bits"
	"strings"
)

// Functions, their arguments, general registers and loops.

// reg is a general register.
type reg int

func (r reg) String() string { return fmt.Sprint("R", int(r)) }

// tmp may be overwritten by any helper. The registers above it are Go's, and R18 is the platform's.
const tmp, platform reg = 26, 18

// slot is an argument or a result.
type slot struct {
	operand string
	size    int64
}

func (s slot) String() string { return s.operand }

// moves are by size, and extend with zeros.
var moves = map[int64]string{1: "MOVBU", 2: "MOVHU", 4: "MOVWU", 8: "MOVD"}

// do writes an instruction in Go's syntax, with an operand for each underscore.
func (g *gen) do(format string, operands ...fmt.Stringer) {
	for _, operand := range operands {
		before, after, _ := strings.Cut(format, "_")
		format = before + operand.String() + after
	}
	g.text.WriteString("\t" + format + "\n")
}

// num is a number in an instruction.
type num int

func (n num) String() string { return fmt.Sprint(int(n)) }

// word is a label, or some other part of an instruction.
type word string

func (w word) String() string { return string(w) }

// function writes a function and its stub.
func (g *gen) function(name, signature string, body func()) {
	parsed, err := types.Eval(token.NewFileSet(), nil, token.NoPos, "func"+signature)
	if err != nil {
		log.Fatalf("%s: %v", name, err)
	}
	g.slots, g.used, g.labels = map[string]slot{}, 0, 0
	var end int64
	for _, list := range []*types.Tuple{parsed.Type.(*types.Signature).Params(), parsed.Type.(*types.Signature).Results()} {
		align := int64(8)
		for v := range list.Variables() {
			size := types.SizesFor("gc", "arm64").Sizeof(v.Type())
			align = max(align, size)
			start := (end + align - 1) &^ (align - 1)
			g.slots[v.Name()] = slot{fmt.Sprintf("%s+%d(FP)", v.Name(), start), size}
			end, align = start+size, 1
		}
	}
	fmt.Fprintf(&g.stubs, "\n//go:noescape\nfunc %s%s\n", name, signature)
	fmt.Fprintf(&g.text, "\n// func %s%s\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n", name, signature, end)
	body()
	g.do("RET")
}

// reg returns a register that is free until the enclosing scope ends.
func (g *gen) reg() reg {
	if reg(g.used) == platform {
		g.used++
	}
	if g.used++; reg(g.used) > tmp {
		log.Fatal("out of registers")
	}
	return reg(g.used - 1)
}

func (g *gen) scope(body func()) {
	used := g.used
	body()
	g.used = used
}

func (g *gen) read(name string, r reg) reg {
	g.do(moves[g.slots[name].size]+" _, _", g.slots[name], r)
	return r
}

func (g *gen) arg(name string) reg { return g.read(name, g.reg()) }

// argBytes is an argument that counts elements of some size, in bytes.
func (g *gen) argBytes(name string, size int) reg {
	r := g.arg(name)
	g.do("LSL $_, _", log2(size), r)
	return r
}

func log2(n int) num { return num(bits.TrailingZeros(uint(n))) }

func (g *gen) result(name string, r reg) {
	g.do(strings.TrimSuffix(moves[g.slots[name].size], "U")+" _, _", r, g.slots[name])
}

// made returns a new register, which is the last operand of an instruction.
func (g *gen) made(format string, operands ...fmt.Stringer) reg {
	r := g.reg()
	g.do(format+", _", append(operands, r)...)
	return r
}

func (g *gen) constant(n int) reg { return g.made("MOVD $_", num(n)) }

func (g *gen) plus(r reg, n int) reg { return g.made("ADD $_, _", num(n), r) }

func (g *gen) copyOf(r reg) reg { return g.made("MOVD _", r) }

// element returns base + index·size.
func (g *gen) element(base, index reg, size int) reg {
	return g.made("ADD _<<_, _", index, log2(size), base)
}

// row returns base + index·stride.
func (g *gen) row(base, index, stride reg) reg { return g.made("MADD _, _, _", stride, base, index) }

func (g *gen) label() word {
	g.labels++
	return word(fmt.Sprint("l", g.labels))
}

func (g *gen) place(label word) { fmt.Fprintf(&g.text, "\n%s:\n", label) }

// unless runs body if a branch, whose last operand is left out, is not taken.
func (g *gen) unless(branch string, body func()) {
	end := g.label()
	g.do(branch+" _", end)
	g.scope(body)
	g.place(end)
}

func (g *gen) ifSet(r reg, body func()) { g.unless(fmt.Sprintf("CBZ %v,", r), body) }

// loop runs body for each whole step in n. It leaves the remainder in n if step is more than 1.
func (g *gen) loop(n reg, step int, body func()) {
	g.do("SUBS $_, _", num(step), n)
	g.unless("BMI", func() {
		top := g.label()
		g.place(top)
		body()
		g.do("SUBS $_, _", num(step), n)
		g.do("BPL _", top)
	})
	if step > 1 {
		g.do("ADD $_, _", num(step), n)
	}
}

// eachBit runs body for the number of each bit of mask, which it clears.
func (g *gen) eachBit(mask reg, body func(bit reg)) {
	g.ifSet(mask, func() {
		top := g.label()
		g.place(top)
		bit := g.made("RBIT _", mask)
		g.do("CLZ _, _", bit, bit)
		body(bit)
		g.do("SUB $1, _, _", mask, tmp)
		g.do("ANDS _, _", tmp, mask)
		g.do("BNE _", top)
	})
}

// cases ends a function with the one of n variants that an argument numbers.
func (g *gen) cases(name string, n int, variant func(i int)) {
	g.read(name, tmp)
	for i := range n - 1 {
		g.do("CMP $_, _", num(i), tmp)
		g.unless("BNE", func() {
			variant(i)
			g.do("RET")
		})
	}
	variant(n - 1)
}
