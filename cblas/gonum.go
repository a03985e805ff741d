package cblas

import "gonum.org/v1/gonum/blas/gonum"

// gonum's Gemm starts goroutines once C spans four 64×64 blocks. Tiles of one
// block keep it on the caller's thread, and keep a tile's operands in cache.
const gonumTile = 64

func gonumGemv[T float](y []T, a Matrix[T], transpose bool, x []T) {
	gemvOn(gonum.Implementation{}, y, a, transpose, x)
}

func gonumGemm[T float](c, a, b Matrix[T], transposeB bool) {
	for j := 0; j < c.Cols; j += gonumTile {
		var panel Matrix[T]
		if transposeB {
			panel = b.view(j, 0, gonumTile, b.Cols)
		} else {
			panel = b.view(0, j, b.Rows, gonumTile)
		}
		for i := 0; i < c.Rows; i += gonumTile {
			gemmOn(gonum.Implementation{}, c.view(i, j, gonumTile, gonumTile), a.view(i, 0, gonumTile, a.Cols), panel, transposeB)
		}
	}
}
