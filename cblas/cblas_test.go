package cblas

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// poisoned returns a matrix of NaNs, padding included, that ends with its last
// element. Reading what should not be read then spoils a result.
func poisoned[T float](rows, cols, padding int) Matrix[T] {
	stride := cols + padding
	size := max(0, rows*stride-padding)
	return Matrix[T]{rows, cols, stride, slices.Repeat([]T{T(math.NaN())}, size)}
}

// random fills a matrix with small integers, whose products are exact in any
// order of summation.
func random[T float](rng *rand.Rand, rows, cols, padding int) Matrix[T] {
	m := poisoned[T](rows, cols, padding)
	for i := range rows {
		for j := range cols {
			m.Data[i*m.Stride+j] = T(rng.IntN(17) - 8)
		}
	}
	return m
}

func randomOperand[T float](rng *rand.Rand, rows, cols, padding int, transpose bool) Matrix[T] {
	if transpose {
		return random[T](rng, cols, rows, padding)
	}
	return random[T](rng, rows, cols, padding)
}

func (m Matrix[T]) at(i, j int, transpose bool) T {
	if transpose {
		i, j = j, i
	}
	return m.Data[i*m.Stride+j]
}

func plainGemm[T float](c, a, b Matrix[T], transposeB bool) {
	for i := range c.Rows {
		for j := range c.Cols {
			var sum T
			for l := range a.Cols {
				sum += a.at(i, l, false) * b.at(l, j, transposeB)
			}
			c.Data[i*c.Stride+j] = sum
		}
	}
}

// same treats NaNs as equal.
func same[T float](got, want []T) bool { return slices.Compare(got, want) == 0 }

func TestGemv(t *testing.T) {
	t.Run("float32", testGemv[float32])
	t.Run("float64", testGemv[float64])
}

func testGemv[T float](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	sizes := []int{0, 1, 2, 3, 5, 8, 17, 32, 64, 101}
	for _, outer := range sizes {
		for _, inner := range sizes {
			for _, transpose := range []bool{false, true} {
				a := randomOperand[T](rng, outer, inner, rng.IntN(3), transpose)
				x := random[T](rng, 1, inner+2, 0).Data
				got, want := poisoned[T](1, outer+2, 0).Data, poisoned[T](1, outer+2, 0).Data
				Gemv(got, a, transpose, x)
				plainGemm(Matrix[T]{1, outer, outer, want}, Matrix[T]{1, inner, inner, x}, a, !transpose)
				if !same(got, want) {
					t.Errorf("%d×%d, transpose %t: got %v, want %v", a.Rows, a.Cols, transpose, got, want)
				}
			}
		}
	}
}

func TestGemm(t *testing.T) {
	t.Run("float32", testGemm[float32])
	t.Run("float64", testGemm[float64])
}

func testGemm[T float](t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	sizes := []int{0, 1, 3, 32, 65}
	if !testing.Short() {
		sizes = append(sizes, 2, 7, 64, 96, 131)
	}
	for _, m := range sizes {
		for _, n := range sizes {
			for _, k := range sizes {
				for _, transposeB := range []bool{false, true} {
					a := random[T](rng, m, k, rng.IntN(3))
					b := randomOperand[T](rng, k, n, rng.IntN(3), transposeB)
					padding := rng.IntN(3)
					got, want := poisoned[T](m, n, padding), poisoned[T](m, n, padding)
					Gemm(got, a, b, transposeB)
					plainGemm(want, a, b, transposeB)
					if !same(got.Data, want.Data) {
						t.Errorf("m %d, n %d, k %d, transposeB %t: wrong product, or padding overwritten", m, n, k, transposeB)
					}
				}
			}
		}
	}
}

func TestNoAllocation(t *testing.T) {
	t.Run("float32", testNoAllocation[float32])
	t.Run("float64", testNoAllocation[float64])
}

// A goroutine started by gonum would show here as well. The transposed Gemm is
// left out, since a pool may drop its scratch space at any time.
func testNoAllocation[T float](t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, n := range []int{2, 32, 130} {
		a, c := random[T](rng, n, n, 0), poisoned[T](n, n, 0)
		for _, transpose := range []bool{false, true} {
			allocations := testing.AllocsPerRun(1, func() {
				Gemv(c.Data, a, transpose, a.Data)
				Gemm(c, a, a, false)
			})
			if allocations != 0 {
				t.Errorf("size %d, transpose %t: %v allocations", n, transpose, allocations)
			}
		}
	}
}

func TestBadShapesPanic(t *testing.T) {
	data := make([]float32, 6)
	wide, tall := Matrix[float32]{2, 3, 3, data}, Matrix[float32]{3, 2, 2, data}
	square := Matrix[float32]{2, 2, 2, make([]float32, 4)}
	for name, call := range map[string]func(){
		"short x":         func() { Gemv(data, wide, false, data[:2]) },
		"short y":         func() { Gemv(data[:2], wide, true, data) },
		"short matrix":    func() { Gemv(data, Matrix[float32]{2, 3, 4, data}, false, data) },
		"narrow stride":   func() { Gemv(data, Matrix[float32]{2, 3, 2, data}, false, data) },
		"negative rows":   func() { Gemv(data, Matrix[float32]{-1, 3, 3, data}, false, data) },
		"negative cols":   func() { Gemv(data, Matrix[float32]{2, -1, 3, data}, false, data) },
		"huge stride":     func() { Gemv(data, Matrix[float32]{3, 1, math.MaxInt, data}, false, data) },
		"inner mismatch":  func() { Gemm(square, wide, tall, true) },
		"result mismatch": func() { Gemm(square, tall, wide, false) },
		"short result":    func() { Gemm(Matrix[float32]{2, 2, 2, data[:3]}, wide, tall, false) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if message := fmt.Sprint(recover()); !strings.HasPrefix(message, "cblas: ") {
					t.Errorf("recovered %q, want a panic from this package", message)
				}
			}()
			call()
		})
	}
}

func TestManyGoroutines(t *testing.T) {
	n := 160 // past the sizes that OpenBLAS multiplies without a buffer
	if testing.Short() {
		n = 24
	}
	rng := rand.New(rand.NewPCG(7, 8))
	a, b, want := random[float64](rng, n, n, 0), random[float64](rng, n, n, 0), poisoned[float64](n, n, 0)
	plainGemm(want, a, b, true)

	var group sync.WaitGroup
	for range 200 {
		group.Add(1)
		go func() {
			defer group.Done()
			got := poisoned[float64](n, n, 0)
			Gemm(got, a, b, true)
			Gemv(got.row(0), b, false, a.row(0))
			if !same(got.Data, want.Data) {
				t.Error("wrong product")
			}
		}()
	}
	group.Wait()
}

func TestUse(t *testing.T) {
	before32, before64 := blas32.Implementation(), blas64.Implementation()
	t.Cleanup(func() {
		blas32.Use(before32)
		blas64.Use(before64)
	})
	inUse := func() string { return fmt.Sprintf("%T %T", blas32.Implementation(), blas64.Implementation()) }
	want := "gonum.Implementation gonum.Implementation"
	if got := inUse(); got != want {
		t.Fatalf("before Use, gonum runs on %s", got)
	}

	Use()
	if name, _ := Backend(); name == "openblas" {
		want = "netlib.Implementation netlib.Implementation"
	}
	if got := inUse(); got != want {
		t.Errorf("gonum runs on %s, want %s", got, want)
	}
	var square mat.Dense
	a := mat.NewDense(2, 2, []float64{1, 2, 3, 4})
	Guard(func() { square.Mul(a, a) })
	if got := square.RawMatrix().Data; !same(got, []float64{7, 10, 15, 22}) {
		t.Errorf("mat multiplies to %v", got)
	}
}
