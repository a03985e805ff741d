package pointio

import (
	"bytes"
	"io"
	"regexp"

	"github.com/gosnn/gosnn/internal/formats"
)

// The format is specified in Wavefront's "Object files (.obj)".

var (
	objVertex    = regexp.MustCompile(`(?m)^\s*v[ \t]+[-+.\d]`)
	objStatement = regexp.MustCompile(`^\s*($|#|(v|vn|vt|vp|f|l|p|o|g|s|mtllib|usemtl)(\s|$))`)
)

func isOBJ(head []byte) bool {
	continued := false
	for line := range bytes.Lines(head[:bytes.LastIndexByte(head, '\n')+1]) {
		if !continued && !objStatement.Match(line) {
			return false
		}
		continued = bytes.HasSuffix(bytes.TrimSpace(line), []byte(`\`))
	}
	return objVertex.Match(head)
}

func openOBJ(c *collector, src source) (*typedTable, error) {
	l := &lines{r: src.Reader}
	next := func() ([]formats.Cell, error) {
		for {
			if err := l.nextStatement(); err == io.EOF && c.started == 0 { //nolint:errorlint // A wrapped EOF is a failure.
				return nil, fail(ErrEmpty, "the file has no vertices").try(SettingFormat, "if it is not OBJ")
			} else if err != nil {
				return nil, err
			}
			if string(l.words[0]) == "v" {
				return l.asCells(l.words, 4), nil // a weight or a color may follow
			}
		}
	}
	fields := []formats.Field{{Name: "statement", Text: "v", Hidden: true}, {Name: "x"}, {Name: "y"}, {Name: "z"}}
	return &typedTable{Table: sequence(fields, 0, next), coordinates: []int{1, 2, 3}, line: &l.line}, nil
}

// nextStatement is nextFilled, and joins the lines that end with a backslash.
func (l *lines) nextStatement() error {
	err := l.nextFilled()
	var joined []byte
	for err == nil && bytes.HasSuffix(l.text, []byte(`\`)) && len(joined) < maxLineBytes {
		joined = append(append(joined, l.text[:len(l.text)-1]...), ' ')
		err = cutShort(l.next(), "its last statement")
	}
	if err != nil || joined == nil {
		return err
	}
	l.text = append(append(joined, l.text...), " #"...) // so that there is a word
	return l.split()
}
