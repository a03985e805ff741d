package pointio

import (
	"bufio"
	"bytes"
	"io"

	"github.com/tidwall/gjson"
)

// jsonScanner cuts a stream into values, for gjson to parse. Unlike encoding/json it bounds their size, counts
// lines, and takes the NaN and Infinity that Python writes, as null.
type jsonScanner struct {
	r *bufio.Reader
	// line is where the last value started, and breaks how many lines have ended.
	line, breaks int
	text         []byte
	comments     tally
}

// peek skips blanks, comments, Markdown's fences, and the mark that starts a record of a JSON text sequence.
func (s *jsonScanner) peek() (byte, error) {
	for comment := false; ; {
		ahead, err := s.r.Peek(1)
		if err != nil {
			return 0, err
		}
		switch c := ahead[0]; {
		case c == '\n':
			s.breaks, comment = s.breaks+1, false
		case c == '\r':
			comment = false
		case comment || c == ' ' || c == '\t' || c == 0x1e:
		case c == '#' || c == '/' && s.startsWith("//") || c == '`' && s.startsWith("```"):
			comment = true
			s.comments.add(s.breaks + 1)
		default:
			return c, nil
		}
		_, _ = s.r.Discard(1) // it has been peeked
	}
}

func (s *jsonScanner) startsWith(mark string) bool {
	ahead, _ := s.r.Peek(len(mark)) // any error comes again
	return string(ahead) == mark
}

// take consumes a given mark, if that is next.
func (s *jsonScanner) take(mark byte) bool {
	c, err := s.peek()
	if err == nil && c == mark {
		_, _ = s.r.ReadByte() // it has been peeked
	}
	return err == nil && c == mark
}

func (s *jsonScanner) expected(what string) error {
	if _, err := s.peek(); err != nil {
		return cutShort(err, "its JSON")
	}
	return fail(ErrFormat, "the JSON is malformed: expected %s", what).onLine(s.breaks + 1)
}

// value reads one, or returns io.EOF.
func (s *jsonScanner) value() (gjson.Result, error) {
	if _, err := s.peek(); err != nil {
		return gjson.Result{}, err
	}
	const deepest = 100
	s.line, s.text = s.breaks+1, s.text[:0]
	for depth, quoted, escaped := 0, false, false; ; {
		c, err := s.r.ReadByte()
		outside := depth == 0 && !quoted
		switch {
		case err == io.EOF && outside:
			return s.parse()
		case err != nil:
			return gjson.Result{}, cutShort(err, "its JSON")
		case outside && len(s.text) > 0 && (c <= ' ' || c == ',' || c == ']' || c == '}' || c == ':'):
			_ = s.r.UnreadByte() // it has just been read
			return s.parse()
		case len(s.text) >= maxLineBytes || depth > deepest:
			return gjson.Result{}, fail(ErrTooLarge, "the row is past the limit of %d MiB, or of %d levels", maxLineBytes>>20, deepest).onLine(s.line)
		}
		s.text, s.breaks = append(s.text, c), s.breaks+oneIf(c == '\n')
		switch {
		case quoted:
			quoted, escaped = escaped || c != '"', !escaped && c == '\\'
		case c == '"':
			quoted = true
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		case c == 'N' || c == 'y':
			for _, word := range []string{"NaN", "-Infinity", "Infinity"} {
				if before, found := bytes.CutSuffix(s.text, []byte(word)); found {
					s.text = append(before, "null"...)
				}
			}
		}
		if depth <= 0 && !quoted && (c == '"' || c == ']' || c == '}') {
			return s.parse()
		}
	}
}

func (s *jsonScanner) parse() (gjson.Result, error) {
	if !gjson.ValidBytes(s.text) {
		return gjson.Result{}, fail(ErrFormat, "%s is not valid JSON", quote(s.text)).onLine(s.line)
	}
	return gjson.ParseBytes(s.text), nil
}

// elements returns a reader of the array whose bracket has been taken. After it, that calls end.
func (s *jsonScanner) elements(end func() error) func() (gjson.Result, error) {
	first := true
	return func() (gjson.Result, error) {
		switch {
		case s.take(']'):
			if err := end(); err != nil {
				return gjson.Result{}, err
			}
			return gjson.Result{}, io.EOF
		case !first && !s.take(','):
			return gjson.Result{}, s.expected("a comma or ]")
		}
		first = false
		value, err := s.value()
		return value, cutShort(err, "its JSON")
	}
}

// seek passes over the members of an object up to the value of a key, and reports whether there is one. No key is "".
func (s *jsonScanner) seek(key string) (bool, error) {
	for s.take(','); !s.take('}'); s.take(',') {
		name, err := s.value()
		if err == nil && !s.take(':') {
			err = s.expected("a colon")
		}
		if err == nil && key != "" && name.Str == key {
			return true, nil
		}
		if err == nil {
			_, err = s.value()
		}
		if err != nil {
			return false, cutShort(err, "its JSON")
		}
	}
	return false, nil
}

func (s *jsonScanner) end() error {
	if _, err := s.peek(); err != nil {
		return err
	}
	return s.expected("the end of the file")
}
