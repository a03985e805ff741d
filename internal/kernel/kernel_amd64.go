//go:build !purego && !noasm

package kernel

import (
	"unsafe"

	"github.com/klauspost/cpuid/v2"

	"github.com/gosnn/gosnn/internal/godebug"
)

// requirements lists what each level needs beyond the one before, by the names that GODEBUG uses.
var requirements = [...]map[string]cpuid.FeatureID{
	avx2:       {"avx": cpuid.AVX, "avx2": cpuid.AVX2, "fma": cpuid.FMA3, "bmi1": cpuid.BMI1, "bmi2": cpuid.BMI2, "popcnt": cpuid.POPCNT},
	avx512:     {"avx512": cpuid.AVX512F, "avx512f": cpuid.AVX512F, "avx512bw": cpuid.AVX512BW, "avx512dq": cpuid.AVX512DQ, "avx512vl": cpuid.AVX512VL},
	avx512VNNI: {"avx512vnni": cpuid.AVX512VNNI},
}

// cpuid reports a vector extension only if the operating system saves its registers.
func supported(settings godebug.Settings) level {
	for l, features := range requirements {
		for name, feature := range features {
			if !cpuid.CPU.Supports(feature) || settings.Value("cpu."+name, "cpu.all") == "off" {
				return level(l - 1)
			}
		}
	}
	return avx512VNNI
}

func address[E element](s []E) *byte { return (*byte)(unsafe.Pointer(unsafe.SliceData(s))) }
