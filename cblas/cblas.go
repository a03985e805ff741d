package cblas

import (
	"fmt"
	"math"
)

type float interface{ float32 | float64 }

// Matrix is a row-major view: element (i, j) is Data[i*Stride+j]. Rows, Cols
// and Stride are at most 2³¹−1, and Stride is at least Cols.
type Matrix[T float32 | float64] struct {
	Rows, Cols, Stride int
	Data               []T
}

// Gemv sets y = A x, or y = Aᵀ x if transpose is true. Elements of x and y past
// the product's lengths are left alone, and y must not overlap A or x.
// It does not allocate.
//
// Like a slice expression, it panics if an operand is too short for its shape.
func Gemv[T float32 | float64](y []T, a Matrix[T], transpose bool, x []T) {
	a.mustBeValid("A")
	outer, inner := a.shape(transpose)
	if len(y) < outer || len(x) < inner {
		panic(fmt.Sprintf("cblas: Gemv of a %d×%d operand with len(x) = %d and len(y) = %d",
			outer, inner, len(x), len(y)))
	}
	if outer == 0 || inner == 0 {
		clear(y[:outer])
		return
	}
	gemv(y[:outer], a, transpose, x[:inner])
}

// Gemm sets C = A B, or C = A Bᵀ if transposeB is true. C must not overlap A
// or B.
//
// It panics if the shapes disagree or an operand is too short for its shape.
func Gemm[T float32 | float64](c, a, b Matrix[T], transposeB bool) {
	a.mustBeValid("A")
	b.mustBeValid("B")
	c.mustBeValid("C")
	inner, cols := b.shape(transposeB)
	if a.Cols != inner || c.Rows != a.Rows || c.Cols != cols {
		panic(fmt.Sprintf("cblas: Gemm of %d×%d by %d×%d into %d×%d",
			a.Rows, a.Cols, inner, cols, c.Rows, c.Cols))
	}
	switch {
	case c.Rows == 0 || c.Cols == 0:
	case inner == 0:
		for i := range c.Rows {
			clear(c.row(i))
		}
	default:
		gemm(c, a, b, transposeB)
	}
}

// Backend returns "gonum" or "openblas" and, for the latter, the processor core
// whose kernels OpenBLAS chose, such as "SkylakeX".
func Backend() (name, core string) { return backend() }

// Use routes gonum's blas32 and blas64 packages, and so package mat, to this
// build's backend. Call it at start-up, before other goroutines use gonum.
//
// Calls made through gonum go straight to the backend. A program that makes
// them from many goroutines at once should wrap them in [Guard].
func Use() { use() }

// Guard runs fn as one of the bounded number of callers that may be inside
// OpenBLAS at a time. An OpenMP build of OpenBLAS runs fn's calls on one thread,
// and a pthread build on as many as the program has set. It is for code that
// reaches the library by another way than this package; fn must not call Gemv,
// Gemm, Guard or anything built on them, which could wait for its own turn to
// end. In the default build Guard just calls fn.
func Guard(fn func()) { guard(fn) }

// mustBeValid keeps bad shapes from the assembly and C code, which trust them.
func (m Matrix[T]) mustBeValid(name string) {
	valid := uint(m.Rows) <= math.MaxInt32 && 0 <= m.Cols && m.Cols <= m.Stride && m.Stride <= math.MaxInt32
	if valid && m.Rows > 0 && m.Cols > 0 {
		valid = int64(m.Rows-1)*int64(m.Stride)+int64(m.Cols) <= int64(len(m.Data))
	}
	if !valid {
		panic(fmt.Sprintf("cblas: %s cannot be %d×%d with stride %d in %d elements",
			name, m.Rows, m.Cols, m.Stride, len(m.Data)))
	}
}

func (m Matrix[T]) shape(transpose bool) (rows, cols int) {
	if transpose {
		return m.Cols, m.Rows
	}
	return m.Rows, m.Cols
}

func (m Matrix[T]) row(i int) []T { return m.Data[i*m.Stride:][:m.Cols] }

// view returns the part of m that starts at (i, j) and is at most rows×cols.
func (m Matrix[T]) view(i, j, rows, cols int) Matrix[T] {
	return Matrix[T]{min(rows, m.Rows-i), min(cols, m.Cols-j), m.Stride, m.Data[i*m.Stride+j:]}
}
