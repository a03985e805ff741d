// Package record splits text into rows of cells.
//
// Unlike encoding/csv it takes any line end, runs of blanks as a delimiter and
// blanks around quotes, bounds a row's size, and allocates nothing per row.
package record

import (
	"bytes"
	"errors"
	"io"
)

// Two delimiters have a meaning of their own.
const (
	Blanks byte = ' '  // any run of spaces and tabs
	None   byte = '\n' // one cell a line
)

// The ways in which a row can be malformed.
var (
	ErrTooLong = errors.New("row is too long")
	ErrTooWide = errors.New("row has too many cells")
	ErrQuote   = errors.New("quote is not closed")
)

// errShort says that the row goes on past the buffered text.
var errShort = errors.New("incomplete row")

const bufferSize = 64 << 10

// Limits bound one row.
type Limits struct{ Bytes, Cells int }

// A Scanner reads rows. Blanks around a cell are dropped, unless quoted.
type Scanner struct {
	Cells [][]byte // of the current row; valid until the next call
	Line  int      // where the current row starts, from 1
	Next  int      // where the following row starts

	// Marked reports that the row starts as a comment does: with #, % or //.
	// Such a row ends with its line, even inside quotes.
	Marked bool

	// Width is the number of cells that a row is expected to have: that of the last which had several.
	Width int

	r         io.Reader
	limits    Limits
	delimiter byte
	class     [256]uint8
	storage   []byte
	unread    []byte // the end of storage's content
	unescaped []byte
	eof       bool
}

// Bits of Scanner.class.
const (
	blank = 1 << iota
	endsCell
	opensQuote
)

// NewScanner returns a Scanner with the delimiter None.
func NewScanner(r io.Reader, limits Limits) *Scanner {
	s := &Scanner{r: r, limits: limits, Next: 1}
	s.SetDelimiter(None)
	return s
}

// SetDelimiter applies from the next row on.
func (s *Scanner) SetDelimiter(delimiter byte) {
	s.delimiter = delimiter
	s.class = [256]uint8{' ': blank, '\t': blank, '\r': endsCell, '\n': endsCell, '"': opensQuote}
	if delimiter == Blanks {
		s.class[' '], s.class['\t'] = blank|endsCell, blank|endsCell
	} else {
		s.class[delimiter] = endsCell
	}
}

// Preview returns a Scanner of the whole lines in about the next n bytes, and
// whether those are all that is left. It is valid until s is next used.
func (s *Scanner) Preview(n int) (preview *Scanner, all bool, err error) {
	if err := s.fill(n); err != nil {
		return nil, false, err
	}
	text := s.unread
	if !s.eof {
		if end := bytes.LastIndexAny(text, "\r\n") + 1; len(text)-end <= s.limits.Bytes {
			text = text[:end]
		}
	}
	preview = NewScanner(nil, s.limits)
	preview.unread, preview.eof, preview.Next = text, true, s.Next
	return preview, s.eof, nil
}

// fill buffers at least n bytes, if there are that many.
func (s *Scanner) fill(n int) error {
	if s.eof || len(s.unread) >= n {
		return nil
	}
	if len(s.storage) < n {
		s.storage = make([]byte, max(n, bufferSize))
	}
	size := copy(s.storage, s.unread)
	var err error
	for size < len(s.storage) && err == nil {
		var got int
		got, err = s.r.Read(s.storage[size:])
		size += got
	}
	s.unread = s.storage[:size]
	if s.eof = err == io.EOF; s.eof { // not errors.Is: a wrapped EOF is a failure
		return nil
	}
	return err
}

// SkipTo drops lines, whatever their quotes, until Next is line or the text ends.
func (s *Scanner) SkipTo(line int) error {
	for s.Next < line && (!s.eof || len(s.unread) > 0) {
		s.Line = s.Next
		end := bytes.IndexAny(s.unread, "\r\n")
		if end < 0 {
			end = len(s.unread)
		}
		err := s.finishRow(end, 0)
		if errors.Is(err, errShort) {
			err = s.extend()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Scan reads the next row. It returns io.EOF after the last.
func (s *Scanner) Scan() error {
	s.Line = s.Next
	for {
		if s.eof && len(s.unread) == 0 {
			return io.EOF
		}
		if err := s.split(); err != errShort { //nolint:errorlint // Never wrapped, and this runs for every row.
			return err
		}
		if err := s.extend(); err != nil {
			return err
		}
	}
}

// extend doubles the buffered text, so that a long row is rescanned only a few times.
func (s *Scanner) extend() error {
	most := s.limits.Bytes + len("\r\n")
	if len(s.unread) >= most {
		return ErrTooLong
	}
	return s.fill(min(2*len(s.unread)+1, most))
}

func (s *Scanner) split() error {
	text, class, delimiter := s.unread, &s.class, s.delimiter
	cells, breaks := s.Cells[:0], 0
	s.unescaped = s.unescaped[:0]
	i := s.skipBlanks(0)
	s.Marked = i < len(text) && (text[i] == '#' || text[i] == '%' || bytes.HasPrefix(text[i:], []byte("//")))
	for {
		var cell []byte
		quoted := false
		if i < len(text) && class[text[i]]&(blank|opensQuote) != 0 {
			if i = s.skipBlanks(i); i < len(text) && text[i] == '"' {
				var err error
				if cell, i, quoted, err = s.quotedCell(i); err != nil {
					return err
				}
				breaks += countBreaks(cell)
			}
		}
		if !quoted {
			start := i
			for i < len(text) && class[text[i]]&endsCell == 0 {
				i++
			}
			end := i
			for end > start && class[text[end-1]]&blank != 0 {
				end--
			}
			cell = text[start:end]
		}
		if cells = append(cells, cell); len(cells) > s.limits.Cells {
			return ErrTooWide
		}
		if delimiter == Blanks {
			i = s.skipBlanks(i)
		}
		if i == len(text) || text[i] == '\n' || text[i] == '\r' {
			err := s.finishRow(i, breaks)
			if s.Cells = cells; err == nil && len(cells) > 1 {
				s.Width = len(cells)
			}
			return err
		}
		if delimiter != Blanks {
			i++
		}
	}
}

// finishRow consumes the text up to end and the line end that follows.
func (s *Scanner) finishRow(end, breaks int) error {
	if end > s.limits.Bytes {
		return ErrTooLong
	}
	rest := s.unread[end:]
	switch {
	case len(rest) < 2 && !s.eof:
		return errShort
	case len(rest) >= 2 && rest[0] == '\r' && rest[1] == '\n':
		rest = rest[2:]
	case len(rest) > 0:
		rest = rest[1:]
	}
	s.unread = rest
	s.Next += 1 + breaks
	return nil
}

func (s *Scanner) skipBlanks(i int) int {
	for i < len(s.unread) && s.class[s.unread[i]]&blank != 0 {
		i++
	}
	return i
}

// quotedCell reads the cell whose quote is at open. If the quotes turn out to
// be part of the text, as in `"Big" Apple`, it returns open and false.
func (s *Scanner) quotedCell(open int) (cell []byte, next int, ok bool, err error) {
	if stray, err := s.isStray(open); stray || err != nil {
		return nil, open, false, err
	}
	text := s.unread
	end, escapes := open+1, false
	for ; end < len(text); end++ {
		if c := text[end]; s.Marked && (c == '\r' || c == '\n') {
			return nil, open, false, nil
		} else if c != '"' {
			continue
		}
		if end+1 == len(text) || text[end+1] != '"' {
			break
		}
		end++
		escapes = true
	}
	switch {
	case end < len(text):
	case !s.eof:
		return nil, open, false, errShort
	case s.Marked:
		return nil, open, false, nil
	default:
		return nil, open, false, ErrQuote
	}
	cell, next = text[open+1:end], end+1
	if s.delimiter != Blanks {
		next = s.skipBlanks(next)
	}
	if next < len(text) && s.class[text[next]]&endsCell == 0 {
		if countBreaks(cell) > 0 {
			return nil, open, false, ErrQuote
		}
		return nil, open, false, nil
	}
	if escapes {
		start := len(s.unescaped)
		for i := 0; i < len(cell); i++ {
			s.unescaped = append(s.unescaped, cell[i])
			if cell[i] == '"' {
				i++
			}
		}
		cell = s.unescaped[start:]
	}
	return cell, next, true, nil
}

func countBreaks(cell []byte) int {
	n := 0
	for i, c := range cell {
		if c == '\r' || c == '\n' && (i == 0 || cell[i-1] != '\r') {
			n++
		}
	}
	return n
}
