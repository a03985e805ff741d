package pointio

import (
	"bytes"
	"math"
	"slices"

	"github.com/gosnn/gosnn/snn/pointio/internal/number"
)

// One cell of text may hold a whole point: a vector, or a hash.

// vectorBody returns what is between the brackets of a vector as Python, NumPy, PyTorch or PostgreSQL print it.
func vectorBody(cell []byte) (body []byte, ok bool) {
	last := len(cell) - 1
	switch {
	case last < 1 || cell[last] != ']' && cell[last] != ')' && cell[last] != '}':
		return nil, false
	case cell[0] == '{' && cell[last] == '}', cell[0] == '(' && cell[last] == ')':
		return cell[1:last], true
	}
	before, body, _ := bytes.Cut(cell, []byte("["))
	end := bytes.LastIndexByte(body, ']')
	if end < 0 || !slices.Contains([]string{"", "array(", "np.array(", "tensor(", "ARRAY"}, string(before)) {
		return nil, false
	}
	if body = body[:end]; len(body) > 1 && body[0] == '[' && body[len(body)-1] == ']' { // a matrix of one row
		body = body[1 : len(body)-1]
	}
	return body, true
}

// appendVector appends a vector's elements, with NaN for a missing one. abridged says that its printer left some out.
func appendVector(dst []float64, cell []byte) (values []float64, abridged, ok bool) {
	body, ok := vectorBody(cell)
	for commas := 1; ok && len(body) > 0; {
		end := 0
		for end < len(body) && body[end] > ' ' && body[end] != ',' {
			end++
		}
		if end == 0 {
			commas += oneIf(body[0] == ',')
			ok, body = commas <= 1, body[1:]
			continue
		}
		element := body[:end]
		body, commas = body[end:], 0
		value, _, parsed := number.Parse(element)
		if !parsed {
			if _, inner, found := bytes.Cut(element, []byte("(")); found && bytes.HasPrefix(element, []byte("np.")) {
				element = bytes.TrimSuffix(inner, []byte(")")) // NumPy 2's scalars
			}
			if value, _, parsed = number.Parse(element); !parsed {
				value, abridged = math.NaN(), abridged || string(element) == "..."
				ok = string(element) == "..." || number.IsMissing(element)
			}
		}
		dst = append(dst, value)
	}
	return dst, abridged, ok
}

// vectorWidth returns 0 for a cell that is no vector. One number in brackets is more likely a footnote.
func vectorWidth(cell []byte) int {
	if values, _, ok := appendVector(nil, cell); ok && len(values) > 1 {
		return len(values)
	}
	return 0
}

// readVector fills dst. Only an ErrValue makes a row merely incomplete.
func readVector(dst []float64, cell []byte) *Error {
	values, abridged, ok := appendVector(dst[:0:len(dst)], cell)
	switch {
	case abridged:
		return fail(ErrFormat, "the vector was printed with \"...\" in place of most of its numbers: save it again, as a list")
	case !ok:
		return fail(ErrValue, "%s is not a vector", quote(cell))
	}
	return checkVector(values, len(dst))
}

func checkVector(values []float64, width int) *Error {
	if len(values) != width {
		return fail(ErrValue, "the vector has %s, but the others have %d", plural(len(values), "number"), width)
	}
	if at := slices.IndexFunc(values, func(v float64) bool { return v-v != 0 }); at >= 0 {
		return fail(ErrValue, "number %d of the vector is missing or not finite", at+1)
	}
	return nil
}

// hexDigits returns those of a hash, or nil. With 0x, it may have lost its leading zeros.
func hexDigits(cell []byte) (digits []byte, prefixed bool) {
	if len(cell) > 2 && (cell[0] == '0' || cell[0] == '\\') && cell[1]|0x20 == 'x' {
		cell, prefixed = cell[2:], true
	}
	if len(bytes.Trim(cell, "0123456789abcdefABCDEF")) > 0 {
		return nil, false
	}
	return cell, prefixed
}

// hashWidth returns a hash's number of bytes, or 0 for a cell that is no hash, or could as well be a word or a number.
func hashWidth(cell []byte) int {
	switch digits, prefixed := hexDigits(cell); {
	case prefixed && digits != nil:
		return (len(digits) + 15) / 16 * 8
	case len(digits) >= 8:
		return (len(digits) + 1) / 2
	}
	return 0
}

// readHash fills dst with a hash's bytes.
func readHash(dst []float64, cell []byte) *Error {
	digits, prefixed := hexDigits(cell)
	switch width := (len(digits) + 1) / 2; {
	case len(digits) == 0:
		return fail(ErrValue, "%s is not a hexadecimal hash", quote(cell))
	case width > len(dst) || width < len(dst) && !prefixed:
		return fail(ErrValue, "the hash has %s, but the others have %d", plural(len(digits), "digit"), 2*len(dst))
	}
	clear(dst)
	for i, digit := range digits {
		at := 2*len(dst) - len(digits) + i
		dst[at/2] += float64((digit&15 + 9*(digit>>6)) << (4 - at%2*4))
	}
	return nil
}

// widthOf is that of a cell which holds a whole point, or 0.
func (o *Options) widthOf(cell []byte) int {
	if width := vectorWidth(cell); width > 0 || !o.asked.Hashes {
		return width
	}
	return hashWidth(cell)
}

func (c *collector) readWhole(dst []float64, cell []byte) *Error {
	if _, isVector := vectorBody(cell); !c.asked.Hashes || isVector {
		return readVector(dst, cell)
	}
	err := readHash(dst, cell)
	if err == nil && !c.surelyHex {
		c.surelyHex = cell[0] == '0' || len(bytes.Trim(cell, "0123456789")) > 0
		c.hashDigits = max(c.hashDigits, len(cell))
	}
	return err
}

// checkHexadecimal doubts hashes of which none has a letter or a leading zero.
func (c *collector) checkHexadecimal() error {
	const tooManyForChance = 24 // (10/16)^24 is about 1 in 80,000
	switch {
	case c.surelyHex || c.hashDigits == 0:
	case c.hashDigits > 16 && c.hashDigits <= 20: // as 64 bits have in decimal
		return fail(ErrAmbiguous, "the hashes seem to be decimal: write them in hexadecimal, as Python's format(h, '016x') does, or start them with 0x if they are").in(c.p.Columns[0])
	case c.hashDigits*c.kept >= tooManyForChance:
		c.p.note(remark("warning: read the hashes as hexadecimal, though none has a letter: convert them if they are decimal").in(c.p.Columns[0]))
	}
	return nil
}
