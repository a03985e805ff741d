package record

import "bytes"

// isStray reports whether a quote that starts a cell is part of its text. Most programs that write tabs or
// spaces quote nothing, so between those a quote only opens a cell if the lines are not whole rows as they stand.
func (s *Scanner) isStray(open int) (bool, error) {
	if s.delimiter != '\t' && s.delimiter != Blanks {
		return false, nil
	}
	start := bytes.LastIndexAny(s.unread[:open], "\r\n") + 1
	line, rest, whole := cutLine(s.unread[start:])
	if start > 0 { // an earlier cell has spanned lines
		return false, nil
	}
	if !whole && !s.eof {
		return false, errShort
	}
	inside, _, closed := bytes.Cut(bytes.ReplaceAll(line[open+1:], []byte(`""`), nil), []byte(`"`))
	if closed {
		return s.delimiter == '\t' && bytes.IndexByte(inside, '\t') >= 0 && s.rawWidth(line) == s.Width, nil
	}
	next, _, whole := cutLine(bytes.TrimLeft(rest, "\r\n"))
	if !whole && !s.eof {
		return false, errShort
	}
	width := s.rawWidth(line)
	if len(next) == 0 {
		return width == s.Width, nil
	}
	// The end of a cell of several lines is no whole row, and its start has no delimiter, or else few.
	swallows := s.rawWidth(inside) > 1 || s.rawWidth(bytes.SplitN(next, []byte(`"`), 2)[0]) > 1
	return width > 1 && s.rawWidth(next) == width && bytes.ContainsAny(next, "0123456789") && (width == s.Width || swallows), nil
}

func cutLine(text []byte) (line, rest []byte, found bool) {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return text[:end], text[end:], true
	}
	return text, nil, false
}

// rawWidth counts the cells of a line, whatever its quotes.
func (s *Scanner) rawWidth(line []byte) int {
	if s.delimiter == Blanks {
		return len(bytes.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' }))
	}
	return bytes.Count(line, []byte("\t")) + 1
}
