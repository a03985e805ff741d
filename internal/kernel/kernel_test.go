package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"

	"github.com/gosnn/gosnn/internal/godebug"
)

// eachKernel runs test under every kernel that the processor has.
func eachKernel(t *testing.T, test func(*testing.T, *rand.Rand)) {
	defer func(was level) { active = was }(active)
	for active = portable; active <= best; active++ {
		t.Run(Name(), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// guarded returns n elements that end at a guard page. As n varies, so does their alignment.
func guarded[E element](t *testing.T, n int) []E {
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

func TestGODEBUGLowersTheKernel(t *testing.T) {
	for settings, most := range map[godebug.Settings]level{
		"cpu.avx512vnni=off":             avx512,
		"gctrace=1,cpu.avx512f=off":      avx2,
		"cpu.avx512bw=off":               avx2,
		"cpu.avx2=off":                   portable,
		"cpu.fma=off":                    portable,
		"cpu.all=off":                    portable,
		"cpu.avx2=off,cpu.avx2=on":       avx512VNNI,
		"cpu.avx2=off,cpu.all=on":        avx512VNNI,
		"cpu.aes=off,notcpu.avx512f=off": avx512VNNI,
	} {
		if got, want := supported(settings), min(most, supported("")); got != want {
			t.Errorf("%s: got level %d, want %d", settings, got, want)
		}
	}
}

func TestShortSlicesPanic(t *testing.T) {
	x := make([]float32, 32)
	ball := Ball[float32]{Dims: 2}
	for name, call := range map[string]func(){
		"Sums":      func() { Sums(new([BlockSize]float64), Squares, x, x, 2) },
		"CodeSums":  func() { CodeSums(new([BlockSize]float32), Squares, x, make([]byte, 31), x, 1) },
		"Nth":       func() { Nth(x[:17], 1) },
		"Between":   func() { Between(x[:31], x, 0, 1) },
		"Partition": func() { Partition(x, x[:31], x, 0) },
		"Moments":   func() { Moments(x, 17, 2) },
		"Center":    func() { Center(x, x, make([]float64, 31), 1) },
		"Divide":    func() { Divide(make([]float64, 31), x, 1) },
		"Stretch":   func() { Stretch(x, x, x, -32, 2) },
		"Quantize":  func() { Quantize(make([]byte, 32), x[:17], x, 1, 127, 0, 0) },
		"MatMul":    func() { MatMul(x, x, x, 1, 32, 2, 32, 2, 32) },
		"Boxes":     func() { Boxes(new([FrameSize]float32), &ball, x) },
		"Points":    func() { Points(make([]Hit, 0, 15), nil, &ball, make([]float32, 128), 64, 1, 0, 0) },
		"Scan":      func() { Scan(make([]Lane, 1), make([]byte, 4), 4, make([]byte, 511), 1, 1, false) },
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
