package lapacke

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func gaussian(rng *rand.Rand, rows, cols int) *mat.Dense {
	data := make([]float64, rows*cols)
	for i := range data {
		data[i] = rng.NormFloat64()
	}
	return mat.NewDense(rows, cols, data)
}

// checkSVD decomposes scale×a and checks the definition: descending values,
// orthonormal rows of Vᵀ, and AᵀA = V Σ² Vᵀ.
func checkSVD(t *testing.T, a *mat.Dense, scale float64) {
	t.Helper()
	rows, cols := a.Dims()
	k := min(rows, cols)
	values, vt, err := SVD(floats.ScaleTo(make([]float64, rows*cols), scale, a.RawMatrix().Data), rows, cols)
	if err != nil || len(values) != k || len(vt) != k*cols {
		t.Errorf("%d values, %d elements of Vᵀ, error %v", len(values), len(vt), err)
		return
	}
	floats.Scale(1/scale, values)
	if !slices.IsSorted(floats.ScaleTo(make([]float64, k), -1, values)) || values[k-1] < 0 {
		t.Errorf("values %v do not descend to zero or above", values)
	}

	const tolerance = 1e-12
	vectors := mat.NewDense(k, cols, vt)
	var inner, weighted, got, want mat.Dense
	inner.Mul(vectors, vectors.T())
	if !mat.EqualApprox(&inner, mat.NewDiagDense(k, slices.Repeat([]float64{1}, k)), tolerance) {
		t.Error("the vectors are not orthonormal")
	}
	weighted.Mul(mat.NewDiagDense(k, values), vectors)
	got.Mul(weighted.T(), &weighted)
	want.Mul(a.T(), a)
	if !mat.EqualApprox(&got, &want, tolerance*mat.Norm(&want, 2)) {
		t.Error("V Σ² Vᵀ is not AᵀA")
	}
}

func TestSVDShapes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	sizes := []int{1, 2, 3, 7, 10, 33}
	if !testing.Short() {
		sizes = append(sizes, 72, 200)
	}
	for _, rows := range sizes {
		for _, cols := range sizes {
			t.Run(fmt.Sprintf("%dx%d", rows, cols), func(t *testing.T) { checkSVD(t, gaussian(rng, rows, cols), 1) })
		}
	}
	t.Run("very tall", func(t *testing.T) { checkSVD(t, gaussian(rng, 20000, 2), 1) })
}

func TestSVDDegenerate(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, shape := range [][2]int{{30, 6}, {6, 30}, {8, 8}} {
		rows, cols := shape[0], shape[1]
		var rankTwo mat.Dense
		rankTwo.Mul(gaussian(rng, rows, 2), gaussian(rng, 2, cols))
		t.Run("rank two", func(t *testing.T) { checkSVD(t, &rankTwo, 1) })
		t.Run("zero", func(t *testing.T) { checkSVD(t, mat.NewDense(rows, cols, nil), 1) })
		t.Run("huge", func(t *testing.T) { checkSVD(t, gaussian(rng, rows, cols), 1e300) })
		t.Run("tiny", func(t *testing.T) { checkSVD(t, gaussian(rng, rows, cols), 1e-300) })
	}
}

func TestSVDEmpty(t *testing.T) {
	for _, shape := range [][2]int{{0, 0}, {0, 3}, {3, 0}} {
		if values, vt, err := SVD(nil, shape[0], shape[1]); len(values) != 0 || len(vt) != 0 || err != nil {
			t.Errorf("%v: got %v, %v, %v", shape, values, vt, err)
		}
	}
}

func TestSVDErrors(t *testing.T) {
	for _, test := range []struct {
		a          []float64
		rows, cols int
		want       string
	}{
		{[]float64{1}, -1, -1, "negative size"},
		{[]float64{1, 2, 3}, 2, 2, "3 elements for a 2×2 matrix"},
		{nil, 1 << 16, 1 << 15, "32-bit"},
		{nil, math.MaxInt, math.MaxInt, "32-bit"},
		{[]float64{1, 2, math.NaN(), 4}, 2, 2, "NaN at row 1, column 0"},
		{[]float64{1, math.Inf(-1), 3, 4}, 2, 2, "-Inf at row 0, column 1"},
	} {
		if _, _, err := SVD(test.a, test.rows, test.cols); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got error %v, want %q", err, test.want)
		}
	}
}

func TestSVDManyGoroutines(t *testing.T) {
	a := gaussian(rand.New(rand.NewPCG(5, 6)), 40, 8)
	var group sync.WaitGroup
	for range 200 {
		group.Add(1)
		go func() {
			defer group.Done()
			checkSVD(t, a, 1)
		}()
	}
	group.Wait()
}

func BenchmarkSVD(b *testing.B) {
	for _, shape := range [][2]int{{784, 72}, {72, 784}, {4096, 128}} {
		a := gaussian(rand.New(rand.NewPCG(7, 8)), shape[0], shape[1]).RawMatrix().Data
		b.Run(fmt.Sprintf("%dx%d", shape[0], shape[1]), func(b *testing.B) {
			for b.Loop() {
				if _, _, err := SVD(slices.Clone(a), shape[0], shape[1]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
