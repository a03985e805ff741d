package lapacke_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gosnn/gosnn/cblas"
	"github.com/gosnn/gosnn/lapacke"
)

// The first right singular vector of centred points is their principal axis.
func ExampleSVD() {
	points := []float64{
		-3, -4,
		0, 0,
		3, 4,
	}
	values, vt, err := lapacke.SVD(points, 3, 2)
	if err != nil {
		log.Fatal(err)
	}
	// A singular vector's sign is arbitrary.
	fmt.Printf("%.2f along (%.1f, %.1f)\n", values[0], math.Abs(vt[0]), math.Abs(vt[1]))
	// Output: 7.07 along (0.6, 0.8)
}

// With -tags openblas, this determinant comes from LAPACKE and OpenBLAS.
func ExampleUse() {
	cblas.Use()
	lapacke.Use()
	fmt.Printf("%.0f\n", mat.Det(mat.NewDense(2, 2, []float64{4, 1, 2, 3})))
	// Output: 10
}
