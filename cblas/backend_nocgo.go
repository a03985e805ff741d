//go:build openblas && !cgo

package cblas

// Go has no #error. The compiler quotes this string when it refuses the type.
const _ int = "-tags openblas needs cgo: install a C compiler and set CGO_ENABLED=1, or drop the tag"
