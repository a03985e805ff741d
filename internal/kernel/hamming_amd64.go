//go:build !purego && !noasm

package kernel

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/gosnn/gosnn/internal/godebug"
)

// Cascade Lake has VNNI, and no vector population count.
var hasPopcount = cpuid.CPU.Supports(cpuid.AVX512VPOPCNTDQ) && godebug.Current().Value("cpu.avx512vpopcntdq", "cpu.all") != "off"

func hammingKernel(masks, q, columns []uint64, stride, r int) {
	switch limit := min(r, len(q)*64) + 1; {
	case active == portable:
		hammingGo(masks, q, columns, stride, r)
	case active == avx512 && inUse.dots && hasPopcount:
		hammingPOPCNT512(address(masks), address(q), address(columns), len(masks), len(q), stride, limit)
	default:
		hammingAVX2(address(masks), address(q), address(columns), len(masks), len(q), stride, limit)
	}
}
