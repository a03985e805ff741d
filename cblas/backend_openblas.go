//go:build openblas && cgo

package cblas

/*
#cgo LDFLAGS: -lopenblas

// Declared here because distributions disagree on where cblas.h is, and on
// whether it is OpenBLAS's.
char *openblas_get_config(void);
char *openblas_get_corename(void);
void openblas_set_num_threads(int);
*/
import "C"

import (
	"fmt"
	"runtime"
	"strings"
	"sync"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/netlib/blas/netlib"
)

// A call to OpenBLAS costs about 90 ns before it does any work, so smaller
// products stay in Go. The sizes are in multiply-adds, from BenchmarkCrossover.
const (
	gonumGemvLimit = 2048
	// gonumRowCost is gonum's overhead for each row of a Gemv.
	gonumRowCost    = 64
	gonumGemmLimit  = 128
	kernelGemmLimit = 4096
)

func gemv[T float](y []T, a Matrix[T], transpose bool, x []T) {
	switch {
	case kernelGemv(y, a, transpose, x): // level with OpenBLAS at any size
	case a.Rows*(a.Cols+gonumRowCost) < gonumGemvLimit:
		gonumGemv(y, a, transpose, x)
	default:
		openblasGemv(y, a, transpose, x)
	}
}

func gemm[T float](c, a, b Matrix[T], transposeB bool) {
	switch size := c.Rows * c.Cols * a.Cols; {
	case size < kernelGemmLimit && !transposeB && matMul(c, a, b):
	case size < gonumGemmLimit:
		gonumGemm(c, a, b, transposeB)
	default:
		openblasGemm(c, a, b, transposeB)
	}
}

func openblasGemv[T float](y []T, a Matrix[T], transpose bool, x []T) {
	// OpenBLAS may apply beta = 0 as a multiplication, which keeps a stale NaN.
	clear(y)
	guard(func() { gemvOn(netlib.Implementation{}, y, a, transpose, x) })
}

func openblasGemm[T float](c, a, b Matrix[T], transposeB bool) {
	guard(func() { gemmOn(netlib.Implementation{}, c, a, b, transposeB) })
}

func backend() (name, core string) { return "openblas", C.GoString(C.openblas_get_corename()) }

func use() {
	blas32.Use(netlib.Implementation{})
	blas64.Use(netlib.Implementation{})
}

// startupProcs is read before the program can lower GOMAXPROCS for a while.
var startupProcs = runtime.GOMAXPROCS(0)

// callers holds a token for each goroutine inside OpenBLAS. The scheduler does
// not count threads in C against GOMAXPROCS, so it sets no bound of its own.
var callers = sync.OnceValue(func() chan struct{} {
	C.openblas_set_num_threads(1)
	procs := max(startupProcs, runtime.GOMAXPROCS(0))
	return make(chan struct{}, min(procs, safeCallers(C.GoString(C.openblas_get_config()))))
})

func guard(fn func()) {
	inside := callers()
	inside <- struct{}{}
	defer func() { <-inside }()
	fn()
}

// safeCallers returns how many threads may be inside an OpenBLAS with the given
// build summary. Each takes a buffer from a table of at least 2×MAX_THREADS, of
// which the library's own pool can hold half, and running out ends the process.
// A build without threads reports no MAX_THREADS, and may have no locks at all.
func safeCallers(config string) int {
	_, value, _ := strings.Cut(config, "MAX_THREADS=")
	var threads int
	if _, err := fmt.Sscan(value, &threads); err != nil {
		return 1
	}
	return max(threads, 1)
}
