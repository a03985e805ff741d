package pointio

import (
	"math"

	"github.com/gosnn/gosnn/snn/pointio/internal/number"
)

// numberReader reads a table's coordinates and holds them to one decimal mark.
// The evidence comes from the whole file, since a sample may be all integers.
type numberReader struct {
	given     byte // Options.Decimal
	delimiter byte
	oneColumn bool // no delimiter was found, so a comma may be one
	settled   byte // a mark that needs no more checking

	first        spot // the first number with a mark
	firstMark    byte
	roundedWhole spot
}

// spot is a cell and its place.
type spot struct {
	text   string
	line   int
	column Column
}

func (s spot) fail(kind error, format string, args ...any) *Error {
	return fail(kind, "%s "+format, append([]any{quote(s.text)}, args...)...).onLine(s.line).in(s.column)
}

// readPlain reads the cells that need no further thought.
func (n *numberReader) readPlain(cell []byte) (float64, bool) {
	value, mark, ok := number.Parse(cell)
	return value, ok && (mark == 0 || mark == n.settled) && math.Abs(value) < 1<<53
}

// read reads any cell. Only an ErrValue makes a row merely incomplete.
func (n *numberReader) read(cell []byte, line int, column Column) (float64, *Error) {
	cell, _ = toUTF8(cell)
	here := func() spot { return spot{string(cell), line, column} }
	tidy := number.Tidy(cell)
	value, mark, ok := number.Parse(tidy)
	switch {
	case ok && (mark == 0 || mark == n.settled):
	case n.given != 0:
		if value, ok = number.ParseGrouped(tidy, n.given); !ok && classify(tidy) == numberCell {
			return 0, here().fail(ErrFormat, "does not fit the decimal mark %q", n.given).try(SettingDecimal, "with the other mark")
		}
	case ok:
		if err := n.weigh(mark, number.MayBeGrouped(tidy), here); err != nil {
			return 0, err
		}
	case isGrouped(tidy):
		return 0, here().fail(ErrAmbiguous, "seems to have thousands separators").try(SettingDecimal, "to name the decimal mark and allow them")
	}
	switch {
	case len(tidy) == 0:
		return 0, fail(ErrValue, "the cell is empty").onLine(line).in(column)
	case !ok:
		return 0, here().fail(ErrValue, "is not a finite number")
	case math.IsInf(value, 0):
		return 0, here().fail(ErrValue, "is too large for float64")
	case math.Abs(value) >= 1<<53 && n.roundedWhole.line == 0 && number.IsRoundedInteger(tidy, value):
		n.roundedWhole = here()
	}
	return value, nil
}

func (n *numberReader) weigh(mark byte, mayBeGrouped bool, here func() spot) *Error {
	if mark == ',' && n.oneColumn {
		return here().fail(ErrAmbiguous, "may be two numbers, or one with a decimal comma").try(SettingDecimal, "with a comma for one")
	}
	if n.firstMark == 0 {
		n.first, n.firstMark = here(), mark
	}
	if mark != n.firstMark {
		return here().fail(ErrAmbiguous, "and %s on line %d have different decimal marks, unless one separates thousands",
			quote(n.first.text), n.first.line).try(SettingDecimal, "to name the decimal mark")
	}
	// A point is in doubt only among semicolons, which go with decimal commas.
	if !mayBeGrouped || mark == '.' && n.delimiter != ';' {
		n.settled = mark
	}
	return nil
}

// finish reports what the whole file left in doubt.
func (n *numberReader) finish(p *Points) error {
	if n.roundedWhole.line > 0 {
		p.note(n.roundedWhole.fail(nil, "and any other integers past 2^53 were rounded to float64"))
	}
	switch n.firstMark {
	case 0, n.settled:
	case ',':
		return n.first.fail(ErrAmbiguous, "may have a decimal comma or a thousands separator").try(SettingDecimal, "to name the decimal mark")
	default:
		p.note(n.first.fail(nil, "and its like were read with a decimal point").try(SettingDecimal, "with a comma if points separate thousands"))
	}
	return nil
}
