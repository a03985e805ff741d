package pointio

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"github.com/gosnn/gosnn/internal/formats"
)

// The extended format is specified in the README of libAtoms/extxyz.

var (
	xyzStart = regexp.MustCompile(`\A\s*\d+[ \t]*(?:\r\n?|\n)([^\r\n]*)(?:(?:\r\n?|\n)([^\r\n]*))?`)
	xyzAtom  = regexp.MustCompile(`^\s*([A-Z][a-zA-Z]{0,2}\d*|[1-9]\d?|1[01]\d)(\s+[-+.\d][-+.\dEeDd]*){3,}\s*$`)
	// xyzKey also matches each other key, so that none is found inside another's value.
	xyzKey = regexp.MustCompile(`("[^"]*"|[^\s=]+)(?:\s*=\s*("(?:[^"\\]|\\.)*"|'[^']*'|\{[^}]*\}|\[(?:[^\[\]]|\[[^\]]*\])*\]|\S+))?`)
)

// isXYZ tells a molecule from a plain table with a count line, which may have the same extension.
func isXYZ(head []byte) bool {
	start := xyzStart.FindSubmatch(head)
	if start == nil {
		return false
	}
	comment, atom := start[1], bytes.Fields(start[2])
	if keys := xyzKeys(comment); keys["lattice"] != "" || keys["properties"] != "" {
		return true
	}
	words := bytes.Fields(comment)
	// A first point or a header would be as wide as the next row. A number can only be an element before three others.
	likeTable := len(words) == len(atom) && (xyzAtom.Match(comment) || finiteNumbers(words) != nil || bytes.Contains(bytes.ToLower(bytes.Join(words, nil)), []byte("xyz")))
	return xyzAtom.Match(start[2]) && !likeTable && (atom[0][0] > '9' || len(atom) == 4 && bytes.Contains(atom[1], []byte(".")))
}

func xyzKeys(comment []byte) map[string]string {
	keys := map[string]string{}
	for _, pair := range xyzKey.FindAllSubmatch(comment, -1) {
		keys[strings.ToLower(strings.Trim(string(pair[1]), `"`))] = string(pair[2])
	}
	return keys
}

func xyzList(value string) [][]byte {
	return bytes.FieldsFunc([]byte(value), func(r rune) bool { return strings.ContainsRune(" \t,\"'[]{}", r) })
}

func openXYZ(c *collector, src source) (*typedTable, error) {
	l := &lines{r: src.Reader}
	atoms, end, err := l.frames(src, c.opts.Frame, func() (int64, error) {
		if err := l.nextFilled(); err != nil {
			return 0, err
		}
		atoms, err := l.count(0)
		if err != nil {
			return 0, err
		}
		return atoms, cutShort(l.next(), "a frame's comment")
	})
	if err != nil {
		return nil, err
	}
	keys := xyzKeys(l.text)
	fields, ok := xyzFields(strings.Trim(keys["properties"], `"'`))
	t := &typedTable{coordinates: fieldsNamed(fields, "x", "y", "z"), line: &l.line}
	if !ok || t.coordinates == nil {
		return nil, fail(ErrFormat, "%s does not list columns with pos:R:3", quote(keys["properties"])).onLine(l.line)
	}
	if t.box, ok = xyzBox(keys); !ok {
		return nil, fail(ErrFormat, "Lattice must have nine numbers, and pbc three of T and F").onLine(l.line)
	}
	t.Table = sequence(fields, atoms, counted(atoms, func() ([]formats.Cell, error) {
		if err := l.next(); err != nil {
			return nil, err
		}
		if keys["properties"] == "" && len(l.words) > len(fields) { // such as charges or velocities
			l.words = l.words[:len(fields)]
		}
		return l.row(len(fields))
	}, end))
	return t, nil
}

func xyzFields(properties string) (fields []formats.Field, ok bool) {
	if properties == "" {
		properties = "species:S:1:pos:R:3"
	}
	parts := strings.Split(properties, ":")
	for ; len(parts) >= 3; parts = parts[3:] {
		count, err := strconv.Atoi(parts[2])
		if err != nil || count < 1 || count > maxColumns-len(fields) {
			return nil, false
		}
		for k := range count {
			name := parts[0]
			if (name == "pos" || name == "positions") && count == 3 {
				name = "xyz"[k : k+1]
			} else if count > 1 {
				name += "_" + strconv.Itoa(k)
			}
			fields = append(fields, formats.Field{Name: name})
		}
	}
	return fields, len(parts) == 0
}

func xyzBox(keys map[string]string) (b *box, ok bool) {
	if keys["lattice"] == "" {
		return nil, true
	}
	numbers, flags := finiteNumbers(xyzList(keys["lattice"])), xyzList(keys["pbc"])
	if len(numbers) != 9 || len(flags) == 2 || len(flags) > 3 {
		return nil, false
	}
	b = new(box)
	for i := range b.vectors {
		copy(b.vectors[i][:], numbers[3*i:])
		flag := "t"
		if len(flags) > 0 {
			flag = strings.ToLower(string(flags[i%len(flags)]))
		}
		switch flag {
		case "t", "true", "1":
			b.periodic[i] = b.vectors[i] != [3]float64{}
		case "f", "false", "0":
		default:
			return nil, false
		}
	}
	return b, true
}
