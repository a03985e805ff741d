package cblas_test

import (
	"fmt"

	"github.com/gosnn/gosnn/cblas"
)

func ExampleGemv() {
	points := cblas.Matrix[float32]{Rows: 3, Cols: 2, Stride: 2, Data: []float32{
		1, 0,
		0, 1,
		3, 4,
	}}
	dots := make([]float32, points.Rows)
	cblas.Gemv(dots, points, false, []float32{2, 5})
	fmt.Println(dots)
	// Output: [2 5 26]
}

func ExampleGemm() {
	points := cblas.Matrix[float64]{Rows: 2, Cols: 3, Stride: 3, Data: []float64{
		1, 2, 3,
		4, 5, 6,
	}}
	gram := cblas.Matrix[float64]{Rows: 2, Cols: 2, Stride: 2, Data: make([]float64, 4)}
	cblas.Gemm(gram, points, points, true)
	fmt.Println(gram.Data)
	// Output: [14 32 32 77]
}
