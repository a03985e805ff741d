package npy

import (
	"strings"
	"testing"
)

func TestHeader(t *testing.T) {
	want := "\x93NUMPY\x01\x00\x76\x00{'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }" + strings.Repeat(" ", 58) + "\n"
	if got := string(Header("'<f8'", "(3, 2)")); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPaddingIsTheLeastThatAligns(t *testing.T) {
	for n := range 130 {
		header := string(Header("'<f8'", "("+strings.Repeat("1", n)+",)"))
		if padding := len(header) - strings.Index(header, "}") - 2; len(header)%64 != 0 || padding >= 64 {
			t.Errorf("%d bytes, %d of them padding", len(header), padding)
		}
	}
}
