package asm

import (
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"
)

// eachKernel runs test under every kernel that the processor has.
func eachKernel(t *testing.T, test func(*testing.T, *rand.Rand)) {
	defer func(was level) { active = was }(active)
	for active = portable; active <= supported(); active++ {
		t.Run(Kernel(), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// guarded returns n elements that end at a guard page. As n varies, so does their alignment.
func guarded[E Float | byte | int | int32 | int64 | Hit | Lane](t *testing.T, n int) []E {
	if n == 0 {
		return nil
	}
	var e E
	return unsafe.Slice((*E)(unsafe.Pointer(&guardedBytes(t, n*int(unsafe.Sizeof(e)))[0])), n)
}

func normals[T Float](t *testing.T, rng *rand.Rand, n int) []T {
	s := guarded[T](t, n)
	for i := range s {
		s[i] = T(rng.NormFloat64())
	}
	return s
}

func near[T Float](got, want T, tolerance float64) bool {
	return math.Abs(float64(got-want)) <= tolerance*math.Abs(float64(want))
}

func TestChooseNeverExceedsTheProcessor(t *testing.T) {
	for _, c := range []struct {
		best   level
		wanted string
		want   level
	}{
		{avx512VNNI, "", avx512VNNI},
		{avx512VNNI, "avx2", avx2},
		{avx512, "portable", portable},
		{avx2, "avx512vnni", avx2},
		{portable, "avx2", portable},
		{avx2, "nonsense", avx2},
	} {
		if got := choose(c.best, c.wanted); got != c.want {
			t.Errorf("choose(%d, %q) = %d, want %d", c.best, c.wanted, got, c.want)
		}
	}
}

func TestShortSlicesPanic(t *testing.T) {
	x := make([]float32, 32)
	ball := Ball{Dims: 2}
	for name, call := range map[string]func(){
		"Sums":     func() { Sums(new([BlockSize]float64), Squares, x, x, 2) },
		"CodeSums": func() { CodeSums(new([BlockSize]float32), Squares, x, make([]byte, 31), x, 1) },
		"Filter":   func() { Filter(make([]int32, 31), x, x, 0) },
		"Center":   func() { Center(x, x, make([]float64, 31), 1) },
		"Divide":   func() { Divide(make([]float64, 31), x, 1) },
		"Stretch":  func() { Stretch(x, x, x, -32, 2) },
		"Quantize": func() { Quantize(make([]byte, 32), x[:17], x, 1, 127, 0, 0) },
		"MatMul":   func() { MatMul(x, x, x, 1, 32, 2, 32, 2, 32) },
		"Boxes":    func() { ball.Boxes(x) },
		"Points":   func() { ball.Points(make([]Hit, 0, 15), make([]float32, 128), 1, 0, 0) },
		"Scan":     func() { Scan(make([]Lane, 1), make([]byte, 4), 4, make([]byte, 511), 1, 1, false) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
