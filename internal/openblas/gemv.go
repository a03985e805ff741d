//go:build openblas && cgo

package openblas

/*
#include <stddef.h>

enum { row_major = 101, no_trans = 111, trans = 112 };

#define MIN(a, b) ((a) < (b) ? (a) : (b))

// A tile takes under a microsecond, too little to repay a cgo call of its own.
#define DEFINE(T, P) \
	void cblas_##P##gemv(int, int, int, int, T, const T *, int, const T *, int, T, T *, int); \
	T cblas_##P##dot(int, const T *, int, const T *, int); \
	\
	static void P##tiles(_Bool t, ptrdiff_t m, ptrdiff_t n, int tile_m, int tile_n, T *a, ptrdiff_t lda, \
	                     int count, T *x, ptrdiff_t ldx, T *y, ptrdiff_t ldy) { \
		for (ptrdiff_t i = 0; i < m; i += tile_m) \
			for (ptrdiff_t j = 0; j < n; j += tile_n) \
				for (int v = 0; v < count; v++) \
					cblas_##P##gemv(row_major, t ? trans : no_trans, MIN(tile_m, m - i), MIN(tile_n, n - j), \
					                1, a + i*lda + j, lda, x + v*ldx + (t ? i : j), 1, 1, y + v*ldy + (t ? j : i), 1); \
	} \
	\
	static void P##dots(ptrdiff_t m, ptrdiff_t n, int tile_n, T *a, ptrdiff_t lda, T *x, T *y) { \
		for (ptrdiff_t i = 0; i < m; i++) \
			for (ptrdiff_t j = 0; j < n; j += tile_n) \
				y[i] += cblas_##P##dot(MIN(tile_n, n - j), a + i*lda + j, 1, x + j, 1); \
	}

DEFINE(float, s)
DEFINE(double, d)
*/
import "C"

import "unsafe"

const (
	// stackBytes is the most that gemv's x and y can hold together for it to keep its
	// scratch on the stack, at the default MAX_STACK_ALLOC. Past it, it takes a buffer.
	stackBytes = 1760
	// tileRowBytes leaves the rest of stackBytes to some tens of rows.
	tileRowBytes = 1536
)

// Gemv adds A x, or Aᵀ x if transpose is true, to y, for count vectors that start ldx and
// ldy apart. A is m×n and row-major, and the caller has checked the sizes, none of them zero.
// It keeps to every [Limit].
func Gemv[T float32 | float64](transpose bool, m, n int, a []T, lda, count int, x []T, ldx int, y []T, ldy int) {
	size := int(unsafe.Sizeof(a[0]))
	cols := min(n, tileRowBytes/size)
	rows := min(stackBytes/size-cols, SmallLevel2/cols) &^ 3 // the kernels take rows in fours
	// With one vector a tile is not read again, and memory is fastest read in order.
	byRow := cols < n && count == 1 && !transpose
	pa, px, py := unsafe.Pointer(&a[0]), unsafe.Pointer(&x[0]), unsafe.Pointer(&y[0])
	type long = C.ptrdiff_t
	switch single := size == 4; {
	case byRow && single:
		C.sdots(long(m), long(n), SmallLevel2, (*C.float)(pa), long(lda), (*C.float)(px), (*C.float)(py))
	case byRow:
		C.ddots(long(m), long(n), SmallLevel2, (*C.double)(pa), long(lda), (*C.double)(px), (*C.double)(py))
	case single:
		C.stiles(C._Bool(transpose), long(m), long(n), C.int(rows), C.int(cols), (*C.float)(pa), long(lda),
			C.int(count), (*C.float)(px), long(ldx), (*C.float)(py), long(ldy))
	default:
		C.dtiles(C._Bool(transpose), long(m), long(n), C.int(rows), C.int(cols), (*C.double)(pa), long(lda),
			C.int(count), (*C.double)(px), long(ldx), (*C.double)(py), long(ldy))
	}
}
