package lapacke

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/gosnn/gosnn/cblas"
)

// SVD decomposes the row-major rows×cols matrix a as U Σ Vᵀ. It returns the
// k = min(rows, cols) singular values, largest first, and the k×cols row-major
// matrix Vᵀ, whose orthonormal rows are the right singular vectors. U is never
// formed, and a may be overwritten. It is safe for concurrent use.
//
// It fails if len(a) is not rows×cols, if that exceeds 2³¹−1 (LAPACK's sizes
// are 32-bit), if an element is NaN or infinite, or if the iteration does not
// converge.
func SVD(a []float64, rows, cols int) (values, vt []float64, err error) {
	if err := validate(a, rows, cols); err != nil {
		return nil, nil, err
	}
	k := min(rows, cols)
	if k == 0 {
		return nil, nil, nil
	}
	values, vt = make([]float64, k), make([]float64, k*cols)
	lib := backendFor(len(a))
	gesvd := func(work []float64, size int) (ok bool) {
		cblas.Guard(func() {
			ok = lib.Dgesvd(lapack.SVDNone, lapack.SVDStore, rows, cols, a, cols, values, nil, 1, vt, cols, work, size)
		})
		return ok
	}

	const querySize = -1
	best := make([]float64, 1)
	if !gesvd(best, querySize) {
		return nil, nil, fmt.Errorf("lapacke: workspace query failed for a %d×%d matrix", rows, cols)
	}
	// gonum and netlib insist on the general minimum, even where the path taken
	// for a tall matrix reports that it needs less.
	size := max(best[0], 3*float64(k)+float64(max(rows, cols)), 5*float64(k))
	if size > math.MaxInt32 {
		return nil, nil, fmt.Errorf("lapacke: the workspace of a %d×%d matrix is past LAPACK's 32-bit sizes", rows, cols)
	}
	if work := make([]float64, int(size)); !gesvd(work, len(work)) {
		return nil, nil, errors.New("lapacke: the SVD did not converge")
	}
	return values, vt, nil
}

// Use routes gonum's lapack64 package, and so the factorizations of package
// mat, to this build's backend. Call it at start-up, beside [cblas.Use], whose
// advice on goroutines applies here too.
func Use() { lapack64.Use(backend) }

// validate catches what would make LAPACK print, panic or iterate on garbage.
func validate(a []float64, rows, cols int) error {
	switch {
	case rows < 0 || cols < 0:
		return fmt.Errorf("lapacke: negative size %d×%d", rows, cols)
	case cols > 0 && rows > math.MaxInt32/cols:
		return fmt.Errorf("lapacke: a %d×%d matrix is past LAPACK's 32-bit sizes", rows, cols)
	case len(a) != rows*cols:
		return fmt.Errorf("lapacke: %d elements for a %d×%d matrix", len(a), rows, cols)
	}
	for i, v := range a {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("lapacke: %v at row %d, column %d", v, i/cols, i%cols)
		}
	}
	return nil
}
