package pile

import (
	"slices"
	"testing"
)

func TestPile(t *testing.T) {
	for _, n := range []int{0, 1, firstBlock, firstBlock + 1, 5000, 2*fullBlock + 7} {
		want := make([]float32, n)
		for i := range want {
			want[i] = float32(i)
		}
		var p Pile[float32]
		for row := range slices.Chunk(want, 777) {
			p.Append(row)
		}
		if got := p.Slice(); got == nil || !slices.Equal(got, want) || cap(got) != n || p.count != 0 {
			t.Errorf("%d values came back as %d, leaving %d", n, len(got), p.count)
		}
		p.Release()
	}
}
