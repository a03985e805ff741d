package snn

import (
	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/cblas"
)

// Info describes the code that runs on this processor.
type Info struct {
	// Backend does the linear algebra: "gonum", or "openblas" with that build tag.
	Backend string
	// Core is the processor type that OpenBLAS chose its kernels for, or empty.
	Core string
	// Kernel runs the filters: "portable"; "avx2", "avxvnni", "avx512" or "avx512vnni" on amd64;
	// "neon" or "neondot" on arm64.
	Kernel string
}

// Runtime reports the backend and kernel in use.
func Runtime() Info {
	backend, core := cblas.Backend()
	return Info{Backend: backend, Core: core, Kernel: asm.Kernel()}
}
