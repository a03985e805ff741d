//go:build openblas && cgo

package cblas

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func TestBackendNamesTheCore(t *testing.T) {
	if name, core := Backend(); name != "openblas" || core == "" {
		t.Errorf("Backend() = %q, %q", name, core)
	}
}

func TestGuardBoundsCallers(t *testing.T) {
	limit := max(startupProcs, runtime.GOMAXPROCS(0))
	var inside atomic.Int64
	var group sync.WaitGroup
	for range limit + 200 {
		group.Add(1)
		go Guard(func() {
			defer group.Done()
			defer inside.Add(-1)
			if now := inside.Add(1); now > int64(limit) {
				t.Errorf("%d callers at once, want at most %d", now, limit)
			}
			for range 20 {
				runtime.Gosched()
			}
		})
	}
	group.Wait()
}

func TestGuardSurvivesPanic(t *testing.T) {
	held := len(callers())
	defer func() {
		if recover() == nil || len(callers()) > held {
			t.Error("the panic was swallowed, or its caller's turn never ended")
		}
	}()
	Guard(func() { panic("bad argument") })
}

func TestSafeCallers(t *testing.T) {
	for config, want := range map[string]int{
		"OpenBLAS 0.3.21 NO_LAPACKE DYNAMIC_ARCH NO_AFFINITY Haswell MAX_THREADS=64": 64,
		"OpenBLAS 0.3.21 MAX_THREADS=8 USE_OPENMP":                                   8,
		"OpenBLAS 0.3.21 DYNAMIC_ARCH Haswell SINGLE_THREADED":                       1,
		"": 1,
	} {
		if got := safeCallers(config); got != want {
			t.Errorf("safeCallers(%q) = %d, want %d", config, got, want)
		}
	}
}

// BenchmarkCrossover times each way of doing a product, on the shapes that an
// index asks for, to show where the cgo call starts to pay.
func BenchmarkCrossover(b *testing.B) {
	b.Run("float32", benchmarkCrossover[float32])
	b.Run("float64", benchmarkCrossover[float64])
}

func benchmarkCrossover[T float](b *testing.B) {
	rng := rand.New(rand.NewPCG(9, 10))
	run := func(shape, way string, product func()) {
		b.Run(shape+"/"+way, func(b *testing.B) {
			for b.Loop() {
				product()
			}
		})
	}
	for _, transpose := range []bool{false, true} {
		for _, size := range [][2]int{{4, 2}, {16, 2}, {64, 2}, {1024, 2}, {4, 32}, {16, 32}, {64, 32}, {784, 32}, {4096, 32}, {1, 784}, {4, 784}, {1024, 128}} {
			a := random[T](rng, size[0], size[1], 0)
			outer, inner := a.shape(transpose)
			x, y := random[T](rng, 1, inner, 0).Data, make([]T, outer)
			shape := fmt.Sprintf("gemv/transpose=%t/%dx%d", transpose, a.Rows, a.Cols)
			run(shape, "gonum", func() { gonumGemv(y, a, transpose, x) })
			run(shape, "openblas", func() { openblasGemv(y, a, transpose, x) })
			if kernelGemv(y, a, transpose, x) {
				run(shape, "kernel", func() { kernelGemv(y, a, transpose, x) })
			}
		}
		for _, size := range [][3]int{{2, 4, 2}, {4, 8, 2}, {4, 32, 16}, {4, 32, 784}, {64, 32, 128}, {1024, 32, 784}, {64, 32, 4096}, {256, 1024, 128}} {
			m, n, k := size[0], size[1], size[2]
			left, right, c := random[T](rng, m, k, 0), randomOperand[T](rng, k, n, 0, transpose), poisoned[T](m, n, 0)
			shape := fmt.Sprintf("gemm/transpose=%t/%dx%dx%d", transpose, m, n, k)
			run(shape, "gonum", func() { gonumGemm(c, left, right, transpose) })
			run(shape, "openblas", func() { openblasGemm(c, left, right, transpose) })
			if kernelGemm(c, left, right, transpose) {
				run(shape, "kernel", func() { kernelGemm(c, left, right, transpose) })
			}
		}
	}
}
