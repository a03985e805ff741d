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
		hammingAVX512(address(masks), address(q), address(columns), len(masks), len(q), stride, limit, 0)
	default:
		hammingAVX2(address(masks), address(q), address(columns), len(masks), len(q), stride, limit, 0)
	}
}

func closeBytesKernel(masks []uint64, norm Term, q, columns []uint64, stride, r int) {
	limit, reach := r+1, uint8(0)
	if norm == Largest {
		limit, reach = 0, uint8(min(r, 255))
	}
	switch m, query, points := address(masks), address(q), address(columns); {
	case active == portable:
		closeBytesGo(masks, norm, q, columns, stride, r)
	case active == avx2 && norm == Largest:
		beyondAVX2(m, query, points, len(masks), len(q), stride, limit, reach)
	case active == avx2:
		absolutesAVX2(m, query, points, len(masks), len(q), stride, limit, reach)
	case norm == Largest:
		beyondAVX512(m, query, points, len(masks), len(q), stride, limit, reach)
	default:
		absolutesAVX512(m, query, points, len(masks), len(q), stride, limit, reach)
	}
}
