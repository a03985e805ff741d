//go:build openblas && cgo

package cblas

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/internal/openblas"
)

func TestBackendNamesTheCore(t *testing.T) {
	if name, core := Backend(); name != "openblas" || core == "" {
		t.Errorf("Backend() = %q, %q", name, core)
	}
}

func TestEveryLimit(t *testing.T) {
	t.Run("float32", testEveryLimit[float32])
	t.Run("float64", testEveryLimit[float64])
}

// The shapes end in a part of a tile in each direction.
func testEveryLimit[T float](t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for _, size := range [][3]int{{131, 150, 70}, {130, 1500, 3}, {3, 70, 3001}, {1, 5, 9001}, {1, 901, 5}, {1, 50, 401}} {
		m, n, k := size[0], size[1], size[2]
		if rows, cols, depth := smallTile(m, n, k); rows*cols*depth > openblas.SmallGemm {
			t.Errorf("%v: a tile of %d×%d×%d would start threads", size, rows, cols, depth)
		}
		for _, transposeB := range []bool{false, true} {
			a, b, want := random[T](rng, m, k, 1), randomOperand[T](rng, k, n, 2, transposeB), poisoned[T](m, n, 3)
			plainGemm(want, a, b, transposeB)
			for _, limit := range []openblas.Limit{openblas.Any, openblas.Small, openblas.Unbuffered} {
				got := poisoned[T](m, n, 3)
				if openblasGemm(limit, got, a, b, transposeB); !same(got.Data, want.Data) {
					t.Errorf("%v, transposeB %t, limit %d: wrong product, or padding overwritten", size, transposeB, limit)
				}
			}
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
			run(shape, "openblas", func() { openblasGemm(openblas.CurrentLimit(), c, left, right, transpose) })
			if kernelGemm(c, left, right, transpose) {
				run(shape, "kernel", func() { kernelGemm(c, left, right, transpose) })
			}
		}
	}
}
