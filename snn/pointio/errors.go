package pointio

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// The kinds of [Error], for [errors.Is].
var (
	ErrFormat    = errors.New("pointio: malformed or unsupported file")
	ErrEmpty     = errors.New("pointio: no points")
	ErrValue     = errors.New("pointio: missing or non-numeric value")
	ErrAmbiguous = errors.New("pointio: ambiguous file")
	ErrColumns   = errors.New("pointio: columns not found or not usable")
	ErrInexact   = errors.New("pointio: value would be rounded")
	ErrTooLarge  = errors.New("pointio: file is past a limit")
	ErrOption    = errors.New("pointio: invalid option") // whatever the file holds
)

// A Note is a remark about a place in a file.
type Note struct {
	File   string // the name given to Read
	Line   int    // from 1; 0 for a binary file or a whole file
	Column Column // zero unless the remark is about one column

	text  string
	hints []hint
}

// A hint reads "use <setting> <purpose>".
type hint struct {
	setting Setting
	purpose string
}

// Explain returns the message, with each setting that it suggests spelled by
// name. A command passes a function that returns its flags, and gets, say,
//
//	a.csv: line 2, column 1 (name): "Vila" is text; use --columns to choose the coordinates
//
// A suggestion is left out if name returns "". A nil name spells them as
// fields of Options.
func (n Note) Explain(name func(Setting) string) string {
	if name == nil {
		name = func(s Setting) string { return "Options." + string(s) }
	}
	var place, parts []string
	if n.File != "" {
		parts = append(parts, n.File)
	}
	if n.Line > 0 {
		place = append(place, "line "+strconv.Itoa(n.Line))
	}
	if n.Column.Number > 0 {
		place = append(place, "column "+n.Column.String())
	}
	if place != nil {
		parts = append(parts, strings.Join(place, ", "))
	}
	message := strings.Join(append(parts, n.text), ": ")
	joint := "; use "
	for _, h := range n.hints {
		if spelled := name(h.setting); spelled != "" {
			message += joint + spelled + " " + h.purpose
			joint = ", or "
		}
	}
	return message
}

// String returns Explain(nil).
func (n Note) String() string { return n.Explain(nil) }

// Error is the type of the errors of [Read]. It wraps one of this package's
// Err values, or the underlying reader's error.
type Error struct {
	Note
	cause error
}

func (e *Error) Error() string { return e.String() }

// Unwrap returns the kind of error.
func (e *Error) Unwrap() error { return e.cause }

func fail(cause error, format string, args ...any) *Error {
	return &Error{Note: Note{text: fmt.Sprintf(format, args...)}, cause: cause}
}

// remark starts a note, which is built in the same way as an error.
func remark(format string, args ...any) *Error { return fail(nil, format, args...) }

func (e *Error) onLine(line int) *Error {
	e.Line = line
	return e
}

func (e *Error) in(column Column) *Error {
	e.Column = column
	return e
}

func (e *Error) try(setting Setting, purpose string) *Error {
	e.hints = append(e.hints, hint{setting, purpose})
	return e
}

// quote makes a file's text short, and safe to show on a terminal.
func quote[S ~string | ~[]byte](s S) string { return quoteUpTo(s, 40) }

func quoteUpTo[S ~string | ~[]byte](s S, longest int) string {
	if len(s) > longest {
		return strconv.Quote(strings.ToValidUTF8(string(s[:longest]), "")) + "..."
	}
	return strconv.Quote(string(s))
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}

// series joins two or more words as in "a, b or c".
func series(words []string, conjunction string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
