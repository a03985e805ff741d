// Package asm holds the vector kernels behind package snn. Most programs want snn instead.
//
// Each kernel has a portable Go twin. On amd64 the best assembly that the processor supports is
// chosen at start-up; the environment variable SNN_KERNEL can force a lower one, and the build tag
// purego leaves the assembly out.
//
// Points are handled in blocks of [BlockSize], one bit of a uint64 mask each, and blocks in frames
// of [FrameSize], one bit of a uint16. Like indexing, a kernel panics if a slice is too short for
// what it is asked to do.
package asm
