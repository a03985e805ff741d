//go:build !purego && !noasm

package kernel

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/gosnn/gosnn/internal/godebug"
)

// features are by the names that GODEBUG uses.
type features map[string]cpuid.FeatureID

// cpuid reports a vector extension only if the operating system saves its registers.
func (f features) present(settings godebug.Settings) bool {
	for name, feature := range f {
		if !cpuid.CPU.Supports(feature) || settings.Value("cpu."+name, "cpu.all") == "off" {
			return false
		}
	}
	return true
}

// levels has what each needs beyond the one before, and its dot product. A processor may have either of those without the other.
var levels = []struct {
	plain, dotted      instructionSet
	needs, needsForDot features
}{
	{
		instructionSet{"avx2", avx2, false}, instructionSet{"avxvnni", avx2, true},
		features{"avx": cpuid.AVX, "avx2": cpuid.AVX2, "fma": cpuid.FMA3, "bmi1": cpuid.BMI1, "bmi2": cpuid.BMI2, "popcnt": cpuid.POPCNT},
		features{"avxvnni": cpuid.AVXVNNI},
	},
	{
		instructionSet{"avx512", avx512, false}, instructionSet{"avx512vnni", avx512, true},
		features{"avx512": cpuid.AVX512F, "avx512f": cpuid.AVX512F, "avx512bw": cpuid.AVX512BW, "avx512dq": cpuid.AVX512DQ, "avx512vl": cpuid.AVX512VL},
		features{"avx512vnni": cpuid.AVX512VNNI},
	},
}

func supported(settings godebug.Settings) []instructionSet {
	sets := []instructionSet{portableSet}
	for _, l := range levels {
		if !l.needs.present(settings) {
			break
		}
		if sets = append(sets, l.plain); l.needsForDot.present(settings) {
			sets = append(sets, l.dotted)
		}
	}
	return sets
}
