package pointio_test

import (
	"strings"
	"testing"

	"github.com/gosnn/gosnn/snn/pointio"
)

func TestDetectionOrder(t *testing.T) {
	for _, c := range []struct {
		name, content string
		want          pointio.Format
	}{
		{"magic-over-extension.fvecs", sixNPY, pointio.NPY},
		{"extension-over-sniff.BVECS.gz", "\x00\x00\x01\x00" + strings.Repeat("a", 1<<16), pointio.Bvecs},
		{"idx-over-text.csv", idx(0x08, []uint32{600}, strings.Repeat("1\n", 300)), pointio.IDX},
		{"no-such-extension.idx", clean, pointio.Text},
	} {
		if p, err := pointio.Read(strings.NewReader(c.content), c.name, options{}); err != nil {
			t.Error(err)
		} else if p.Format != c.want {
			t.Errorf("%s: read as %s, want %s", c.name, p.Format, c.want)
		}
	}
}

func TestMessagesListTheFormats(t *testing.T) {
	checkBad(t, []badCase{
		{"unknown", clean, options{Format: "csv"}, pointio.ErrOption, "with text, npy, fvecs, bvecs, ivecs, idx, xlsx"},
		{"undetected", vecs([]float32{1.1, 2.1}), options{}, pointio.ErrAmbiguous,
			"no known format; use Options.Format if it is fvecs, bvecs or ivecs"},
	})
}
