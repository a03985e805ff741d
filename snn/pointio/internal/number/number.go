// Package number reads decimal numbers as tables spell them.
package number

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
)

// exactPowers are the powers of ten that float64 holds exactly.
var exactPowers = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// Parse returns the float64 nearest to a decimal number, which is infinite past
// the type's range, and its decimal mark: '.', ',' or 0 for none. It takes a
// sign and an exponent, but not NaN, Inf, hexadecimal or underscores.
func Parse(cell []byte) (value float64, mark byte, ok bool) {
	i := 0
	if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		i++
	}
	var mantissa uint64
	start, decimals := i, 0
	for ; i < len(cell) && cell[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(cell[i]-'0')
	}
	digits := i - start
	if i < len(cell) && (cell[i] == '.' || cell[i] == ',') {
		mark = cell[i]
		i++
		for start = i; i < len(cell) && cell[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + uint64(cell[i]-'0')
		}
		decimals = i - start
		digits += decimals
	}
	if digits == 0 {
		return 0, 0, false
	}
	// Both operands are exact, so the one division rounds correctly.
	if i == len(cell) && digits <= 19 && mantissa <= 1<<53 {
		if value = float64(int64(mantissa)); decimals > 0 {
			value /= exactPowers[decimals]
		}
		if cell[0] == '-' {
			value = -value
		}
		return value, mark, true
	}
	if i < len(cell) && !isExponent(cell[i:]) {
		return 0, 0, false
	}
	if mark == ',' {
		var small [32]byte
		cell = append(small[:0], cell...)
		cell[start-1] = '.'
	}
	value, _ = strconv.ParseFloat(string(cell), 64) // well formed, and overflow gives an infinity
	return value, mark, true
}

func isExponent(text []byte) bool {
	if text[0]|0x20 != 'e' {
		return false
	}
	if text = text[1:]; len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		text = text[1:]
	}
	for _, c := range text {
		if c-'0' > 9 {
			return false
		}
	}
	return len(text) > 0
}

var respell = strings.NewReplacer("\u2212", "-", "D+", "e+", "D-", "e-")

// Tidy drops the Unicode spaces around a cell, and respells a typeset minus and
// Fortran's 1.0D+03 for Parse.
func Tidy(cell []byte) []byte {
	cell = bytes.TrimSpace(cell)
	if bytes.IndexByte(cell, 'D') < 0 && !bytes.Contains(cell, []byte("\u2212")) {
		return cell
	}
	return []byte(respell.Replace(string(cell)))
}

const groupMarks = ` '\x{a0}\x{2009}\x{2019}\x{202f}`

var (
	pointGrouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([,` + groupMarks + `]\d{3})+(\.\d*)?$`)
	commaGrouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.` + groupMarks + `]\d{3})+(,\d*)?$`)
)

// ParseGrouped reads a number that has thousands separators, such as 1,234.5
// or 1 234, given its decimal mark.
func ParseGrouped(cell []byte, mark byte) (value float64, ok bool) {
	pattern := pointGrouped
	if mark == ',' {
		pattern = commaGrouped
	}
	const longest = 64 // keeps the pattern off whole lines
	if len(cell) > longest || !pattern.Match(cell) {
		return 0, false
	}
	value, _, ok = Parse(bytes.Map(func(r rune) rune {
		if r == '-' || r == rune(mark) || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, cell))
	return value, ok
}

// MayBeGrouped reports whether the mark in a number that Parse accepts could as
// well separate thousands, as in 1,234 but not in 0,234 or 1,23.
func MayBeGrouped(cell []byte) bool {
	cell = bytes.TrimLeft(cell, "+-")
	at := len(cell) - len(",234")
	return 1 <= at && at <= 3 && cell[0] != '0' && (cell[at] == ',' || cell[at] == '.') && !bytes.ContainsAny(cell, "eE")
}

// IsRoundedInteger reports whether cell is all digits, and value, which Parse
// returned for it, is another integer.
func IsRoundedInteger(cell []byte, value float64) bool {
	digits := bytes.TrimLeft(cell, "+-0")
	return !bytes.ContainsAny(cell, ".,eE") && len(digits) > 0 &&
		string(digits) != strconv.FormatFloat(max(value, -value), 'f', 0, 64)
}

// IsMissing reports whether cell is empty, or is a usual spelling of a missing
// or non-finite value.
func IsMissing(cell []byte) bool {
	cell = bytes.TrimSpace(cell)
	if len(cell) > len("-infinity") {
		return false
	}
	switch strings.ToLower(string(bytes.TrimLeft(cell, "+-"))) {
	case "", "?", ".", "na", "n/a", "<na>", "nan", "null", "none", `\n`, "inf", "infinity":
		return true
	}
	return IsSpreadsheetError(cell)
}

var spreadsheetError = regexp.MustCompile(`^#(N/A|NV|[A-Z][A-Z/0]+[!?])$`)

// IsSpreadsheetError reports whether cell is like #N/A or #DIV/0!.
func IsSpreadsheetError(cell []byte) bool {
	return len(cell) > 0 && cell[0] == '#' && spreadsheetError.Match(cell)
}
