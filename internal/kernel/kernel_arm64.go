//go:build !purego && !noasm

package kernel

import (
	"runtime"

	"github.com/klauspost/cpuid/v2"

	"github.com/gosnn/gosnn/internal/godebug"
)

// Every arm64 has NEON. Every Mac has its dot product too, though older systems do not report it.
func supported(settings godebug.Settings) []instructionSet {
	sets := []instructionSet{portableSet, {"neon", neon, false}, {"neondot", neon, true}}
	switch {
	case settings.Value("cpu.all") == "off":
		return sets[:1]
	case runtime.GOOS != "darwin" && !cpuid.CPU.Supports(cpuid.ASIMDDP):
		return sets[:2]
	}
	return sets
}
