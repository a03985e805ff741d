package number

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var decimal = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$`)

func checkAgainstStrconv(t *testing.T, text string) {
	got, mark, ok := Parse([]byte(text))
	if ok != decimal.MatchString(text) {
		t.Fatalf("%q: ok = %v", text, ok)
	}
	if !ok {
		return
	}
	want, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: got %v, want %v", text, got, want)
	}
	if i := strings.IndexAny(text, ".,"); i < 0 && mark != 0 || i >= 0 && mark != text[i] {
		t.Fatalf("%q: mark %q", text, mark)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"", "-", ".", "-0", "1.", ",5", "1e", "1e+", "1,5E-3", "1e999", "4.9e-324", "0x1p3", "1_0", "inf", "nan", "1.2.3",
		"9007199254740992", "9007199254740993", "18446744073709551617", ".0000000000000000001", "0.00000000000000000000001",
	} {
		f.Add(seed)
	}
	f.Fuzz(checkAgainstStrconv)
}

func TestParseRoundsCorrectly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		v := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(24)-6))
		checkAgainstStrconv(t, strconv.FormatFloat(v, "fe"[rng.IntN(2)], rng.IntN(22)-1, 64))

		// Halfway between two floats, and a last digit to either side.
		const decimals = 3
		half := (1<<53 + rng.Uint64N(1<<53) | 1) * 125
		checkAgainstStrconv(t, fmt.Sprintf("%de-%d", half+rng.Uint64N(3)-1, decimals))
	}
}

func TestGrouping(t *testing.T) {
	for text, want := range map[string]bool{"1,234": true, "-999.000": true, "0,234": false, "1234,567": false, "1,23": false, ",234": false, "1,2e3": false} {
		if got := MayBeGrouped([]byte(text)); got != want {
			t.Errorf("MayBeGrouped(%q) = %v", text, got)
		}
	}
	for text, want := range map[string]float64{"1,234,567.5": 1234567.5, "-1'000": -1000, "12 345": 12345, "1,23": 0, "1234,567": 0, "1.234,5": 0} {
		if got, ok := ParseGrouped([]byte(text), '.'); got != want || ok != (want != 0) {
			t.Errorf("ParseGrouped(%q) = %v, %v", text, got, ok)
		}
	}
}
