package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSums(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		testSums[float32](t, rng)
		testSums[float64](t, rng)
	})
}

func testSums[T Float](t *testing.T, rng *rand.Rand) {
	for dim := range 70 {
		q, rows := normals[T](t, rng, dim), normals[T](t, rng, BlockSize*dim)
		for term := Squares; term <= Products; term++ {
			var got, want [BlockSize]float64
			mask := rng.Uint64() | 1<<63
			Prefetch(rows, dim, mask)
			Sums(&got, term, q, rows, mask)
			sumsGo(&want, term, q, rows, mask)
			if got != want {
				t.Fatalf("dim %d, term %d: got %v, want %v", dim, term, got, want)
			}
		}
	}
}

func TestRoughSquares(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for dim := 1; dim < 100; dim++ {
			q, rows, mask := normals[float32](t, rng, dim), normals[float32](t, rng, BlockSize*dim), rng.Uint64()|1<<63
			var got [BlockSize]float32
			var want [BlockSize]float64
			if RoughSquares(&got, q, rows, mask) {
				sumsGo(&want, Squares, q, rows, mask)
			}
			for i := range got {
				if !near(float64(got[i]), want[i], float64(DotRoundings(dim))*0x1p-24) {
					t.Fatalf("dim %d, row %d: got %v, want %v", dim, i, got[i], want[i])
				}
			}
		}
	})
}

func TestDots(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		testDots[float32](t, rng, 0x1p-24)
		testDots[float64](t, rng, 0x1p-52) // the reference rounds too
	})
}

func testDots[T Float](t *testing.T, rng *rand.Rand, roundoff float64) {
	for dim := 1; dim < 100; dim++ {
		q, rows, mask := normals[T](t, rng, dim), normals[T](t, rng, BlockSize*dim), rng.Uint64()|1<<63
		var products, squares [BlockSize]T
		Dots(&products, &squares, q, rows, mask)
		for i := range BlockSize {
			var product, magnitude, square float64
			for j, x := range rows[i*dim:][:dim*int(mask>>i&1)] {
				term := float64(x) * float64(q[j])
				product, magnitude, square = product+term, magnitude+math.Abs(term), square+float64(x)*float64(x)
			}
			if relative := float64(DotRoundings(dim)) * roundoff; math.Abs(float64(products[i])-product) > relative*magnitude || !near(squares[i], T(square), relative) {
				t.Fatalf("dim %d, row %d: got %v and %v, want %v and %v", dim, i, products[i], squares[i], product, square)
			}
		}
	}
}

func TestCodeSums(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for dim := 16; dim <= 160; dim += 16 {
			q, steps := normals[float32](t, rng, dim), normals[float32](t, rng, BlockSize)
			codes := guarded[byte](t, BlockSize*dim)
			for i := range codes {
				codes[i] = byte(rng.Uint32())
			}
			for term := Squares; term <= Largest; term++ {
				var got, want [BlockSize]float32
				mask := rng.Uint64() | 1<<63
				CodeSums(&got, term, q, codes, steps, mask)
				codeSumsGo(&want, term, q, codes, steps, mask)
				for i := range got {
					if !near(got[i], want[i], 1e-5) {
						t.Fatalf("dim %d, term %d, row %d: got %v, want %v", dim, term, i, got[i], want[i])
					}
				}
			}
		}
	})
}

func TestCompress(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 3 * BlockSize {
			n := 1 + trial%BlockSize
			ids, mask := guarded[int64](t, n), []uint64{math.MaxUint64, rng.Uint64(), rng.Uint64() & rng.Uint64() & rng.Uint64()}[trial/BlockSize]>>(64-n)
			var want []int
			for i := range ids {
				if ids[i] = int64(rng.Int32()); mask>>i&1 != 0 {
					want = append(want, int(ids[i]))
				}
			}
			want = append(want, want...)
			if got := guarded[int](t, len(want)); Compress(got, ids, []Match{{Mask: mask}, {}, {Mask: mask}}) != len(want) || !slices.Equal(got, want) {
				t.Fatalf("mask %b: got %v, want %v", mask, got, want)
			}
		}
	})
}

func TestWiden(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 40 {
			ids, got := guarded[int32](t, n), guarded[int](t, n)
			for i := range ids {
				ids[i] = rng.Int32()
			}
			if Widen(got, ids); !slices.EqualFunc(got, ids, func(a int, b int32) bool { return a == int(b) }) {
				t.Fatalf("got %v, want %v", got, ids)
			}
		}
	})
}

func TestPairs(t *testing.T) {
	type pair struct {
		I, J     int
		Distance float64
	}
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 40 {
			id, others, got, want := int(rng.Int32()), guarded[int32](t, n), guarded[pair](t, n), make([]pair, n)
			for i := range others {
				others[i] = rng.Int32()
				got[i], want[i] = pair{-1, -1, -1}, pair{I: min(id, int(others[i])), J: max(id, int(others[i]))}
			}
			if Pairs(got, id, others); !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}

func TestCenterAndDivide(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		testCenter[float32, float32](t, rng)
		testCenter[float32, float64](t, rng)
		testCenter[float64, float32](t, rng)
		testCenter[float64, float64](t, rng)
	})
}

func testCenter[U, T Float](t *testing.T, rng *rand.Rand) {
	for n := range 40 {
		x, center := normals[T](t, rng, n), normals[float64](t, rng, n)
		got, want := guarded[U](t, n), make([]U, n)
		squares, largest := Center(got, x, center, 8)
		wantSquares, wantLargest := centerGo(want, x, center, 8)
		if !slices.Equal(got, want) || largest != wantLargest || !near(squares, wantSquares, 1e-14) {
			t.Fatalf("Center, n %d: got %v %v %v, want %v %v %v", n, got, squares, largest, want, wantSquares, wantLargest)
		}
		quotients, wantQuotients := guarded[float64](t, n), make([]float64, n)
		Divide(quotients, x, 3)
		divideGo(wantQuotients, x, 3)
		if !slices.Equal(quotients, wantQuotients) {
			t.Fatalf("Divide, n %d: got %v, want %v", n, quotients, wantQuotients)
		}
	}
}

func TestStretch(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for width := 8; width <= 40; width += 8 {
			count, stride := 1+rng.IntN(9), width+rng.IntN(5)
			lo, hi := normals[float32](t, rng, width), normals[float32](t, rng, width)
			rows := normals[float32](t, rng, (count-1)*stride+width)
			wantLo, wantHi := slices.Clone(lo), slices.Clone(hi)
			Stretch(lo, hi, rows, stride, count)
			stretchGo(wantLo, wantHi, rows, stride, count)
			if !slices.Equal(lo, wantLo) || !slices.Equal(hi, wantHi) {
				t.Fatalf("width %d: got %v to %v, want %v to %v", width, lo, hi, wantLo, wantHi)
			}
		}
	})
}

func TestQuantize(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for n := 16; n <= 160; n += 16 {
			x, center := normals[float32](t, rng, n), normals[float32](t, rng, n)
			limit := CodeLimit()
			for _, bias := range []int32{0, limit} {
				got, want := guarded[byte](t, n), make([]byte, n)
				rounded, clipped, sum := Quantize(got, x, center, 70, limit, bias, 2*(limit-bias))
				wantRounded, wantClipped, wantSum := quantizeGo(want, x, center, 70, limit, bias, 2*(limit-bias))
				if !slices.Equal(got, want) || sum != wantSum || !near(rounded, wantRounded, 1e-5) || !near(clipped, wantClipped, 1e-5) {
					t.Fatalf("n %d: got %v %v %v %v, want %v %v %v %v", n, got, rounded, clipped, sum, want, wantRounded, wantClipped, wantSum)
				}
			}
		}
	})
}

func TestMatMul(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for m := 1; m < 20; m++ {
			n, k := 32*(1+m%2), 1+rng.IntN(40)
			ldc, lda, ldb := n+1, k+2, n+3
			a, b := normals[float32](t, rng, (m-1)*lda+k), normals[float32](t, rng, (k-1)*ldb+n)
			c := guarded[float32](t, (m-1)*ldc+n)
			if done := MatMul(c, a, b, m, n, k, ldc, lda, ldb); done != (active != portable) {
				t.Fatalf("MatMul returned %v", done)
			}
			for at, got := range c {
				var want float32
				if i, j := at/ldc, at%ldc; j < n && active != portable {
					for l := range k {
						want += a[i*lda+l] * b[l*ldb+j]
					}
				}
				if math.Abs(float64(got-want)) > 1e-4 {
					t.Fatalf("m %d, element %d: got %v, want %v", m, at, got, want)
				}
			}
		}
	})
}
