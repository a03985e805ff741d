package neon

import (
	"fmt"
	"strings"
)

// op is a vector instruction: its syntax, with D, N and M for its registers, and its encoding without them.
type op struct {
	syntax string
	bits   uint32
}

func same(name, lanes string, bits uint32) op {
	return op{fmt.Sprintf("%s D.%s, N.%[2]s, M.%[2]s", name, lanes), bits}
}

func unary(name, lanes string, bits uint32) op {
	return op{fmt.Sprintf("%s D.%s, N.%[2]s", name, lanes), bits}
}

// On float32; see [op.in].
var (
	fabd   = same("fabd", "4s", 0x6ea0d400)
	fadd   = same("fadd", "4s", 0x4e20d400)
	faddp  = same("faddp", "4s", 0x6e20d400)
	fcmge  = same("fcmge", "4s", 0x6e20e400)
	fcmgt  = same("fcmgt", "4s", 0x6ea0e400)
	fdiv   = same("fdiv", "4s", 0x6e20fc00)
	fmax   = same("fmax", "4s", 0x4e20f400)
	fmaxp  = same("fmaxp", "4s", 0x6e20f400)
	fmin   = same("fmin", "4s", 0x4ea0f400)
	fminp  = same("fminp", "4s", 0x6ea0f400)
	fmla   = same("fmla", "4s", 0x4e20cc00)
	fmls   = same("fmls", "4s", 0x4ea0cc00)
	fmul   = same("fmul", "4s", 0x6e20dc00)
	fsub   = same("fsub", "4s", 0x4ea0d400)
	fabs   = unary("fabs", "4s", 0x4ea0f800)
	fcvtns = unary("fcvtns", "4s", 0x4e21a800)
	fneg   = unary("fneg", "4s", 0x6ea0f800)
	scvtf  = unary("scvtf", "4s", 0x4e21d800)
)

// On integers.
var (
	add     = same("add", "4s", 0x4ea08400)
	addp    = same("addp", "4s", 0x4ea0bc00)
	cmeq    = same("cmeq", "4s", 0x6ea08c00)
	cmgt    = same("cmgt", "4s", 0x4ea03400)
	cmtst   = same("cmtst", "4s", 0x4ea08c00)
	mla     = same("mla", "4s", 0x4ea09400)
	smax    = same("smax", "4s", 0x4ea06400)
	smaxp   = same("smaxp", "4s", 0x4ea0a400)
	smin    = same("smin", "4s", 0x4ea06c00)
	sshl    = same("sshl", "4s", 0x4ea04400)
	sub     = same("sub", "4s", 0x6ea08400)
	addp16  = same("addp", "8h", 0x4e60bc00)
	umax16  = same("umax", "8h", 0x6e606400)
	uqadd16 = same("uqadd", "8h", 0x6e600c00)
	cmhi16  = same("cmhi", "8h", 0x6e603400)
	add8    = same("add", "16b", 0x4e208400)
	addp8   = same("addp", "16b", 0x4e20bc00)
	uabd8   = same("uabd", "16b", 0x6e207400)
	umaxp8  = same("umaxp", "16b", 0x6e20a400)
	and     = same("and", "16b", 0x4e201c00)
	bic     = same("bic", "16b", 0x4e601c00)
	bsl     = same("bsl", "16b", 0x6e601c00)
	eor     = same("eor", "16b", 0x6e201c00)
	insert  = same("bit", "16b", 0x6ea01c00)
	orr     = same("orr", "16b", 0x4ea01c00)
	uzp1    = same("uzp1", "16b", 0x4e001800)
	cnt     = unary("cnt", "16b", 0x4e205800)
	tbl     = op{"tbl D.16b, {N.16b}, M.16b", 0x4e000000}
	uaddlp  = op{"uaddlp D.8h, N.16b", 0x6e202800}
	zero    = op{"movi D.2d, #0", 0x6f00e400}
)

// Between widths, on the lower half of the narrow registers; see [op.half].
var (
	fcvtl  = op{"fcvtl D.2d, N.2s", 0x0e617800}
	fcvtn  = op{"fcvtn D.2s, N.2d", 0x0e616800}
	saddw  = op{"saddw D.4s, N.4s, M.4h", 0x0e601000}
	smlal  = op{"smlal D.8h, N.8b, M.8b", 0x0e208000}
	smull  = op{"smull D.8h, N.8b, M.8b", 0x0e20c000}
	sxtl8  = op{"sxtl D.8h, N.8b", 0x0f08a400}
	sxtl16 = op{"sxtl D.4s, N.4h", 0x0f10a400}
	uxtl8  = op{"uxtl D.8h, N.8b", 0x2f08a400}
	uaddw  = op{"uaddw D.8h, N.8h, M.8b", 0x2e201000}
)

// By 32 bits of the last register; see [op.lane].
var (
	fmlaBy = op{"fmla D.4s, N.4s, M.s", 0x4f801000}
	sdotBy = op{"sdot D.4s, N.16b, M.4b", 0x4f80e000}
)

// in is a float32 instruction in some precision.
func (o op) in(f float) op {
	if f == f32 {
		return o
	}
	return op{strings.ReplaceAll(o.syntax, ".4s", ".2d"), o.bits | 1<<22}
}

// half is the instruction on the lower half if i is even, and on the upper if it is odd.
func (o op) half(i int) op {
	if i%2 == 0 {
		return o
	}
	return op{strings.NewReplacer(" D", "2 D", ".8b", ".16b", ".4h", ".8h", ".2s", ".4s").Replace(o.syntax), o.bits | 1<<30}
}

func (o op) lane(i int) op {
	return op{fmt.Sprintf("%s[%d]", o.syntax, i), o.bits | uint32(i&1<<21|i>>1<<11)}
}

// v writes a vector instruction. Its registers are in Arm's order, the destination first.
func (g *gen) v(o op, registers ...int) {
	for i, r := range registers {
		o.syntax = strings.Replace(o.syntax, "DNM"[i:i+1], fmt.Sprint("v", r), 1)
		o.bits |= uint32(r) << []int{0, 5, 16}[i]
	}
	g.do(fmt.Sprintf("WORD $0x%08x // %s", o.bits, o.syntax))
}
