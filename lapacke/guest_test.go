//go:build openblas && cgo

package lapacke

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/gosnn/gosnn/cblas"
	"github.com/gosnn/gosnn/internal/openblas"
)

// These tests cover cblas too. They come first in the package, so as to see the
// process's first call. Run them against each build of OpenBLAS, with several threads.

func filled(n int, value float64) cblas.Matrix[float64] {
	return cblas.Matrix[float64]{Rows: n, Cols: n, Stride: n, Data: slices.Repeat([]float64{value}, n*n)}
}

// beGuest makes every kind of call from many goroutines, on both sides of OpenBLAS's thresholds.
func beGuest(t *testing.T) {
	var group sync.WaitGroup
	for range 8 {
		group.Add(1)
		go func() {
			defer group.Done()
			for n, repeats := range map[int]int{16: 2000, 300: 1} {
				a, c, want := filled(n, 2), filled(n, 0), filled(n, float64(4*n))
				for range repeats {
					cblas.Gemm(c, a, a, true)
					cblas.Gemv(c.Data, a, false, a.Data)
					if !slices.Equal(c.Data, want.Data) {
						t.Errorf("our %d×%d product is wrong", n, n)
						return
					}
				}
				checkSVD(t, gaussian(rand.New(rand.NewPCG(1, 2)), n, 40), 1)
			}
		}()
	}
	group.Wait()
}

func TestHostsProductsStayRight(t *testing.T) {
	// Threads share out a large product, and a small one asks for buffers most often.
	for _, n := range []int{600, 16} {
		a, c, want := filled(n, 1).Data, filled(n, 0).Data, filled(n, float64(n)).Data
		multiply := func() {
			netlib.Implementation{}.Dgemm(blas.NoTrans, blas.Trans, n, n, n, 1, a, n, a, n, 0, c, n)
		}
		multiply()
		threads := openblas.Threads()
		var done atomic.Bool
		go func() {
			beGuest(t)
			done.Store(true)
		}()
		wrong := 0
		for !done.Load() {
			if multiply(); !slices.Equal(c, want) {
				wrong++
			}
		}
		if wrong > 0 {
			t.Errorf("%d of the host's %d×%d products are wrong", wrong, n, n)
		}
		if got := openblas.Threads(); got != threads {
			t.Errorf("%d threads after our calls, want %d", got, threads)
		}
	}
}

func TestThreadCountIsLeftAlone(t *testing.T) {
	// An OpenMP build resets a count that differs from the calling thread's own.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before := openblas.Threads()
	defer openblas.SetThreads(before)
	for _, threads := range []int{before + 1, 1} {
		openblas.SetThreads(threads)
		want := openblas.Threads() // a serial build stays at 1
		beGuest(t)
		if got := openblas.Threads(); got != want {
			t.Errorf("%d threads after our calls, want %d", got, want)
		}
	}
}
