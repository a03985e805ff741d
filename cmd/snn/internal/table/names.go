package table

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Names says how points appear in a table. The zero value names each by its position.
type Names struct {
	numbers []int
	cells   []string // labels, ready for CSV
	// Defused counts the labels that got an apostrophe because a spreadsheet would run them.
	Defused int
}

// NewNames names point i by labels[i], or else numbers[i], or else i. Either slice may be nil.
func NewNames(numbers []int, labels []string) *Names {
	names := &Names{numbers: numbers}
	if labels != nil {
		names.cells = make([]string, len(labels))
	}
	for i, label := range labels {
		if isFormula(label) {
			label = "'" + label
			names.Defused++
		}
		names.cells[i] = quote(label)
	}
	return names
}

// Number returns the number of point i.
func (n *Names) Number(i int) int {
	if n.numbers == nil {
		return i
	}
	return n.numbers[i]
}

var signedNumber = regexp.MustCompile(`^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// isFormula reports whether a spreadsheet might evaluate the label. Some trim
// a cell first, and East Asian versions accept the full-width signs.
func isFormula(label string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(label, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Cf)
	}))
	return strings.ContainsRune("=+-@＝＋－＠", first) && !signedNumber.MatchString(label)
}

// quote follows RFC 4180, and also protects what other readers split on, trim or skip.
func quote(cell string) string {
	if !strings.ContainsAny(cell, "\",;\t\r\n#") && cell == strings.TrimSpace(cell) {
		return cell
	}
	return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
}
