package pointio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"

	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn/pointio/internal/number"
)

// lines reads lines of words, and no byte past them, so that binary data may follow.
type lines struct {
	r *bufio.Reader
	// line is the number of the one in hand. Its text and words are valid until the next.
	line  int
	text  []byte
	words [][]byte
	cells []formats.Cell
}

// next reads a line, or returns io.EOF.
func (l *lines) next() error {
	l.line++
	for l.text = l.text[:0]; ; {
		if _, err := l.r.Peek(1); err == io.EOF && len(l.text) > 0 {
			break
		} else if err != nil {
			return err
		}
		ahead, _ := l.r.Peek(l.r.Buffered())
		end := 0
		for end < len(ahead) && ahead[end] != '\n' && ahead[end] != '\r' {
			end++
		}
		if l.text = append(l.text, ahead[:end]...); len(l.text) > maxLineBytes {
			return fail(ErrTooLarge, "the line is longer than the limit of %d MiB", maxLineBytes>>20).onLine(l.line)
		}
		if end == len(ahead) {
			_, _ = l.r.Discard(end) // buffered bytes cannot fail
			continue
		}
		isReturn := ahead[end] == '\r'
		_, _ = l.r.Discard(end + 1)
		if following, _ := l.r.Peek(1); isReturn && string(following) == "\n" {
			_, _ = l.r.Discard(1)
		}
		break
	}
	return l.split()
}

func (l *lines) split() error {
	l.words = l.words[:0]
	for word := range bytes.FieldsSeq(l.text) {
		if l.words = append(l.words, word); len(l.words) > maxColumns {
			return checkSize(1, maxColumns+1).onLine(l.line)
		}
	}
	return nil
}

// nextFilled is next for a line that is neither blank nor a comment.
func (l *lines) nextFilled() error {
	for {
		if err := l.next(); err != nil || len(l.words) > 0 && l.words[0][0] != '#' {
			return err
		}
	}
}

// is reports whether the line starts with some words.
func (l *lines) is(words ...string) bool {
	for i, word := range words {
		if i >= len(l.words) || !bytes.EqualFold(l.words[i], []byte(word)) {
			return false
		}
	}
	return true
}

func (l *lines) malformed(what string) error {
	return fail(ErrFormat, "%s is not %s", quote(bytes.TrimSpace(l.text)), what).onLine(l.line)
}

// count reads a word as a number of things.
func (l *lines) count(word int) (int64, error) {
	if word < len(l.words) {
		n, err := strconv.ParseUint(string(l.words[word]), 10, 64)
		if errors.Is(err, strconv.ErrRange) || n > maxRows {
			return 0, fail(ErrTooLarge, "the count %s is past the limit of %d", quote(l.words[word]), maxRows).onLine(l.line)
		} else if err == nil {
			return int64(n), nil
		}
	}
	return 0, l.malformed("a count")
}

// finiteNumbers parses every word, or returns nil.
func finiteNumbers(words [][]byte) (values []float64) {
	for _, word := range words {
		value, mark, ok := number.Parse(word)
		if values = append(values, value); !ok || mark == ',' || value-value != 0 {
			return nil
		}
	}
	return values
}

// asCells returns some words as a row of the given number of cells.
func (l *lines) asCells(words [][]byte, count int) []formats.Cell {
	l.cells = append(l.cells[:0], make([]formats.Cell, count)...)
	for i, word := range words[:min(count, len(words))] {
		l.cells[i] = formats.Cell{Kind: formats.Untyped, Text: word}
	}
	return l.cells
}

// row returns the line as exactly count cells.
func (l *lines) row(count int) ([]formats.Cell, error) {
	if len(l.words) != count {
		return nil, fail(ErrFormat, "the row has %s, but the header gives %d", plural(len(l.words), "value"), count).onLine(l.line)
	}
	return l.asCells(l.words, count), nil
}

// counted returns a reader of the rows that a header claims. After them it calls end, and returns io.EOF unless that fails.
func counted(rows int64, read func() ([]formats.Cell, error), end func() error) func() ([]formats.Cell, error) {
	var done int64
	return func() ([]formats.Cell, error) {
		if done == rows {
			if err := end(); err != nil {
				return nil, err
			}
			return nil, io.EOF
		}
		cells, err := read()
		if done++; err != nil {
			return nil, cutShort(err, "row "+strconv.FormatInt(done-1, 10)+" of the "+strconv.FormatInt(rows, 10)+" that its header claims")
		}
		return cells, nil
	}
}

// checkClaim refuses rows that a file is too short for, at the fewest bytes for each.
func (s source) checkClaim(rows, bytesEach int64) error {
	if s.sizeBound >= 0 && bytesEach > 0 && rows > s.sizeBound/bytesEach {
		return fail(ErrFormat, "the file is cut short: its header claims %d rows, but it has %d bytes", rows, s.sizeBound)
	}
	return nil
}

// drain reads on to the end, which verifies gzip's checksum, and lets the writer of a pipe finish.
func (s source) drain() error {
	_, err := io.Copy(io.Discard, s.Reader)
	return err
}

// frames reads one frame of a file that may have several. header reads up to a frame's atoms, and returns their
// number, or io.EOF if no frame follows.
func (l *lines) frames(src source, wanted int, header func() (int64, error)) (atoms int64, end func() error, err error) {
	for frame := 1; ; frame++ {
		switch atoms, err = header(); {
		case err == io.EOF && frame == 1: //nolint:errorlint // A wrapped EOF is a failure.
			return 0, nil, fail(ErrEmpty, "the file has no frame")
		case err == io.EOF: //nolint:errorlint // The same.
			return 0, nil, fail(ErrFormat, "there is no frame %d: the file has %s", wanted, plural(frame-1, "frame"))
		case err != nil:
			return 0, nil, err
		case frame >= wanted:
			return atoms, func() error { return l.endFrame(src, wanted) }, src.checkClaim(atoms, 4)
		}
		for ; atoms > 0; atoms-- {
			if err := l.next(); err != nil {
				return 0, nil, cutShort(err, "frame "+strconv.Itoa(frame))
			}
		}
	}
}

func (l *lines) endFrame(src source, wanted int) error {
	err := l.nextFilled()
	switch {
	case err == io.EOF: //nolint:errorlint // A wrapped EOF is a failure.
		return nil
	case err != nil:
		return err
	case len(l.words) > 1 && !l.is("ITEM:"):
		return fail(ErrFormat, "the frame has more atoms than its count says").onLine(l.line)
	case wanted == 0:
		return fail(ErrAmbiguous, "the file has several frames").onLine(l.line).try(SettingFrame, "to choose one, from 1")
	case src.sizeBound >= 0:
		return nil
	}
	return src.drain()
}
