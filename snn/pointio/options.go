package pointio

import (
	"strings"

	"github.com/gosnn/gosnn/internal/formats"
)

// Limits past which a file is refused with [ErrTooLarge].
const (
	maxLineBytes = 16 << 20  // one row of text, quoted line breaks included
	maxColumns   = 100_000   // chosen or not
	maxRows      = 1<<31 - 1 // skipped or not
	maxValues    = 1 << 34   // rows times columns
)

// Header says whether a text table has a row of column names.
type Header int

// With HeaderPresent and HeaderAbsent no title is looked for: the table starts
// at the first line after SkipLines that is neither blank nor a comment.
const (
	HeaderDetect Header = iota
	HeaderPresent
	HeaderAbsent
)

// Options adjust reading. The zero value detects everything. The fields from
// Header on are for text tables.
type Options struct {
	// Format overrides detection. A format that its content does not identify,
	// such as fvecs, needs this field or the file's extension.
	Format Format

	// Columns chooses the coordinates, in order. Each is a name in any letter
	// case, a number from 1, or a range of numbers such as "2-5" or "2-". A
	// name wins over a number spelled the same. Empty means the format's own
	// coordinates, or the only column of vectors, or else all but IDColumn; a
	// column of text or an unnamed index is then an error.
	Columns []string

	// IDColumn is the name or number of a column to return as Points.Labels.
	IDColumn string

	// Like holds the points that this file's rows will be compared with, and
	// the result has their dimension. If both files have headers, Like's
	// columns are found by name, and Columns serves only if one is absent.
	// Columns and IDColumn may be those that Like was read with: they are set
	// aside, with a note, for a file that holds just the coordinates.
	Like *Points

	// SkipIncomplete drops each row with a missing, non-numeric or non-finite
	// coordinate, where the default is to fail with ErrValue.
	SkipIncomplete bool

	// Frame chooses, from 1, a frame of a simulation or a sheet of a workbook. It is needed if there are several frames.
	Frame int

	// Header says whether the table starts with column names.
	Header Header

	// Delimiter is an ASCII punctuation mark, '\t', or ' ' for any run of
	// spaces and tabs. Zero detects a comma, semicolon, tab, bar or spaces.
	Delimiter rune

	// Decimal is '.' or ','; zero detects it. Setting it also admits thousands
	// separators, as in 1,234.5 or 1.234,5.
	Decimal rune

	// SkipLines is the number of lines to ignore at the top.
	SkipLines int

	// Encoding is a WHATWG label such as "windows-1251" or "shift_jis". Empty
	// detects UTF-8, UTF-16 and Windows-1252. A byte-order mark overrides it.
	Encoding string

	asked   *formats.Request
	isSheet bool
}

// Setting is the name of a field of [Options], as a message suggests it.
type Setting string

// The settings that an [Error] or a [Note] can suggest.
const (
	SettingFormat         Setting = "Format"
	SettingColumns        Setting = "Columns"
	SettingIDColumn       Setting = "IDColumn"
	SettingSkipIncomplete Setting = "SkipIncomplete"
	SettingFrame          Setting = "Frame"
	SettingHeader         Setting = "Header"
	SettingDelimiter      Setting = "Delimiter"
	SettingDecimal        Setting = "Decimal"
	SettingSkipLines      Setting = "SkipLines"
	SettingEncoding       Setting = "Encoding"
)

const delimiters = " \t!$%&'()*,/:;<=>?@[\\]^_`{|}~"

func (o *Options) validate() error {
	switch {
	case o.Format != "" && formatNamed(o.Format) == nil:
		return fail(ErrOption, "unknown format %s", quote(o.Format)).
			try(SettingFormat, "with "+series(formats.Names, "or"))
	case o.Header < HeaderDetect || o.Header > HeaderAbsent:
		return fail(ErrOption, "unknown header mode %d", o.Header)
	case o.Delimiter != 0 && !strings.ContainsRune(delimiters, o.Delimiter):
		return fail(ErrOption, "%q cannot be a delimiter", o.Delimiter).
			try(SettingDelimiter, "with a tab, a space or a mark such as , ; or |")
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fail(ErrOption, "%q cannot be a decimal mark", o.Decimal).
			try(SettingDecimal, "with a point or a comma")
	case o.Encoding != "" && !isEncoding(o.Encoding):
		return fail(ErrOption, "unknown encoding %s", quote(o.Encoding)).
			try(SettingEncoding, "with a label such as utf-8, windows-1251 or shift_jis")
	case o.Like != nil && o.Like.Dim < 1:
		return fail(ErrOption, "the points to match have no columns")
	case o.Frame < 0:
		return fail(ErrOption, "there is no frame %d", o.Frame)
	case o.SkipLines < 0 || o.SkipLines > maxRows-1:
		return fail(ErrOption, "cannot skip %d lines", o.SkipLines)
	}
	return nil
}
