package asm_test

import (
	"fmt"

	"github.com/gosnn/gosnn/asm"
)

// The points 0, 1, 2 and 3 on a line, and those within 0.6 of 1.5.
func ExampleFilter() {
	const q, r = 1.5, 0.6
	halves := []float64{0, 0.5, 2, 4.5}
	dots := []float64{0 * q, 1 * q, 2 * q, 3 * q}
	positions := make([]int32, len(halves))
	kept := asm.Filter(positions, halves, dots, (r*r-q*q)/2)
	fmt.Println(positions[:kept])
	// Output: [1 2]
}
