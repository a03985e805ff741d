// Package number reads decimal numbers as tables spell them.
package number

import (
	"bytes"
	"math"
	"math/bits"
	"regexp"
	"strconv"
	"strings"
)

// maxScale is the largest k for which 5^k fits 63 bits.
const maxScale = 27

var powersOfFive = func() (powers [maxScale + 1]uint64) {
	powers[0] = 1
	for k := 1; k <= maxScale; k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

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
	scale := decimals
	if i < len(cell) {
		exponent, ok := parseExponent(cell[i:])
		if !ok {
			return 0, 0, false
		}
		scale -= exponent
	}
	const maxDigits = 19 // more may have overflowed the mantissa
	if digits > maxDigits {
		for j := 0; j < i && cell[j] <= '0'; j++ { // signs and marks sort before '0'
			if cell[j] == '0' {
				digits--
			}
		}
	}
	switch {
	case digits > maxDigits || scale < 0 || scale > maxScale:
		return parseSlowly(cell, mark), mark, true
	case scale == 0 || mantissa == 0:
		value = float64(mantissa)
	default:
		value = divide(mantissa, scale)
	}
	if cell[0] == '-' {
		value = -value
	}
	return value, mark, true
}

// divide returns m / 10^scale, correctly rounded, as m / 5^scale / 2^scale. The
// integer quotient has 62 or 63 bits, so setting its last bit for a remainder
// breaks false ties without otherwise affecting the rounding to 53.
func divide(m uint64, scale int) float64 {
	d := powersOfFive[scale]
	mShift, dShift := bits.LeadingZeros64(m), bits.LeadingZeros64(d)
	m <<= mShift
	quotient, remainder := bits.Div64(m>>2, m<<62, d<<dShift)
	if remainder != 0 {
		quotient |= 1
	}
	const bias = 1023
	power := math.Float64frombits(uint64(bias+dShift-mShift-62-scale) << 52)
	return float64(int64(quotient)) * power
}

func parseSlowly(cell []byte, mark byte) float64 {
	if mark == ',' {
		cell = bytes.Replace(cell, []byte(","), []byte("."), 1)
	}
	value, _ := strconv.ParseFloat(string(cell), 64) // well formed, and overflow gives an infinity
	return value
}

// parseExponent reads the likes of "e-07". Its result saturates far past the
// length of any cell, so that decimals cannot bring it back into range.
func parseExponent(text []byte) (exponent int, ok bool) {
	if text[0]|0x20 != 'e' || len(text) < 2 {
		return 0, false
	}
	digits := text[1:]
	if digits[0] == '-' || digits[0] == '+' {
		digits = digits[1:]
	}
	for _, c := range digits {
		if c-'0' > 9 {
			return 0, false
		}
		exponent = min(exponent*10+int(c-'0'), 1e8)
	}
	if text[1] == '-' {
		exponent = -exponent
	}
	return exponent, len(digits) > 0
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
