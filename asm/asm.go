// Package asm has the half-norm-minus-dot filter of SNN in assembly, and tells which kernels the
// library runs. Most programs want package snn instead.
//
// On amd64 and arm64 the best instruction set that the processor supports is chosen at start-up. The
// environment variable SNN_KERNEL can force a lower one, as can settings such as
// GODEBUG=cpu.avx512f=off. The build tags purego and noasm leave the assembly out.
//
// Like indexing, a function here panics if a slice is too short for what it is asked to do.
package asm

import "github.com/gosnn/gosnn/internal/kernel"

// Float is a coordinate type.
type Float interface{ float32 | float64 }

// Kernel names the kernels in use: "portable"; "avx2", "avxvnni", "avx512" or "avx512vnni" on amd64;
// "neon" or "neondot" on arm64.
func Kernel() string { return kernel.Name() }

// Kernels lists the kernels that this process can run, lowest first.
// SNN_KERNEL is ignored unless it names one of them.
func Kernels() []string { return kernel.Names() }
