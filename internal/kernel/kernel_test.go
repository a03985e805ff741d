package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/gosnn/gosnn/internal/godebug"
)

// eachKernel runs test under every kernel that the processor has.
func eachKernel(t *testing.T, test func(*testing.T, *rand.Rand)) {
	defer use(inUse)
	for _, set := range usable {
		use(set)
		t.Run(Name(), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

func use(set instructionSet) { inUse, active = set, set.level }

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
	sets := []instructionSet{portableSet, {name: "some"}, {name: "best"}}
	for wanted, want := range map[string]string{"": "best", "some": "some", "portable": "portable", "better": "best"} {
		if got := choose(sets, wanted).name; got != want {
			t.Errorf("%q chooses %s, want %s", wanted, got, want)
		}
	}
}

func TestGODEBUGRulesKernelsOut(t *testing.T) {
	const all = "avx2 avxvnni avx512 avx512vnni"
	for settings, out := range map[godebug.Settings]string{
		"cpu.avx512vnni=off":             "avx512vnni",
		"cpu.avxvnni=off":                "avxvnni",
		"gctrace=1,cpu.avx512f=off":      "avx512 avx512vnni",
		"cpu.avx512bw=off":               "avx512 avx512vnni",
		"cpu.avx2=off":                   all,
		"cpu.fma=off":                    all,
		"cpu.all=off":                    all + " neon neondot",
		"cpu.avx2=off,cpu.avx2=on":       "",
		"cpu.avx2=off,cpu.all=on":        "",
		"cpu.aes=off,notcpu.avx512f=off": "",
	} {
		want := slices.DeleteFunc(supported(""), func(s instructionSet) bool { return slices.Contains(strings.Fields(out), s.name) })
		if got := supported(settings); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", settings, got, want)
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
