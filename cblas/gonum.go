package cblas

import "gonum.org/v1/gonum/blas/gonum"

// gonum's Gemm starts goroutines once C spans four 64×64 blocks. Tiles of one
// block keep it on the caller's thread, and keep a tile's operands in cache.
const gonumTile = 64

func gonumGemv[T float](y []T, a Matrix[T], transpose bool, x []T) {
	gemvOn(gonum.Implementation{}, y, a, transpose, x)
}

func gonumGemm[T float](c, a, b Matrix[T], transposeB bool) {
	gemmTiles(gonum.Implementation{}, c, a, b, transposeB, gonumTile, gonumTile, a.Cols)
}
