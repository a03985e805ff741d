//go:build !purego && !noasm

package kernel

func compressKernel(dst []int, ids []int64, matches []Match) {
	switch active {
	case portable:
		compressGo(dst, ids, matches)
	case avx2:
		compressAVX2(address(dst), address(ids), address(matches), len(matches), len(dst))
	default:
		compressAVX512(address(dst), address(ids), address(matches), len(matches), len(dst))
	}
}

func widenKernel(dst []int, ids []int32) (done int) {
	if active == portable || len(ids) < 8 {
		return 0
	}
	widenAVX2(address(dst), address(ids), len(ids))
	return len(ids)
}

// pairSlots describes the 32-bit slots of eight pairs: the pair of each, and whether it is the low half of I, or of J.
var pairSlots = func() (slots [3][48]int32) {
	for slot := range int32(48) {
		slots[0][slot], slots[1][slot], slots[2][slot] = slot/6, -int32(Bit(slot%6 == 0)), -int32(Bit(slot%6 == 2))
	}
	return slots
}()

func pairsKernel[P Pair](dst []P, id int, others []int32) (done int) {
	switch slots := address(pairSlots[0][:]); {
	case active == portable || len(others) < 4:
		return 0
	case active == avx2 || len(others) < 8:
		pairsAVX2(address(dst), address(others), slots, int32(id), len(others))
	default:
		pairsAVX512(address(dst), address(others), slots, int32(id), len(others))
	}
	return len(others)
}
