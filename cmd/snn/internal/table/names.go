package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Names says how points appear in a table: point i by its label, or else by Numbers[i], or else as i.
type Names struct {
	Numbers []int
	// Labels has that of point i at i or, unless IDs is nil, where IDs has i.
	Labels []string
	IDs    []int
	// Lookup, unless nil, returns the labels of points that are too many to hold.
	Lookup func(i int) string
}

// Labelled reports whether points appear by label.
func (n *Names) Labelled() bool { return n.Labels != nil || n.Lookup != nil }

func (n *Names) label(i int) string {
	if n.Lookup != nil {
		return n.Lookup(i)
	}
	return n.Labels[n.labelOf(i)]
}

// Number returns the number of point i.
func (n *Names) Number(i int) int {
	if n.Numbers == nil {
		return i
	}
	return n.Numbers[i]
}

func (n *Names) labelOf(i int) int {
	if n.IDs != nil {
		i, _ = slices.BinarySearch(n.IDs, i)
	}
	return i
}

// Formulas counts the labels that get an apostrophe in delimited text, because a spreadsheet would run them.
func (n *Names) Formulas() (count int) {
	for _, label := range n.Labels {
		count += int(bit(isFormula(label)))
	}
	return count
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

// isPlainNumber is true of a sign and then digits with any decimal and thousands marks, in which there is nothing to run.
func isPlainNumber(text string) bool {
	if exponent := strings.IndexAny(text, "eEdD"); exponent > 1 && strings.Trim(text[exponent+1:], "+-0123456789") == "" {
		text = text[:exponent]
	}
	return len(text) > 0 && (text[0] == '-' || text[0] == '+') && strings.Trim(text[1:], "0123456789.,") == ""
}
