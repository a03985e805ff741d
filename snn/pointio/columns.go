package pointio

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// field is what is known of a column before its values are read.
type field struct {
	name     string
	padding  bool   // unnamed and empty, as after a trailing delimiter
	text     string // a sample, if the column is mostly text
	textLine int
}

// schema is a file's columns. Its methods use indices from 0.
type schema struct {
	fields []field
	byName map[string][]int // by nameKey; empty without a header
}

func newSchema(fields []field) schema {
	s := schema{fields, map[string][]int{}}
	for i, f := range fields {
		if f.name != "" {
			key := nameKey(f.name)
			s.byName[key] = append(s.byName[key], i)
		}
	}
	return s
}

// nameKey ignores letter case and the way that accents are stored.
func nameKey(name string) string {
	return norm.NFC.String(cases.Fold().String(strings.TrimSpace(name)))
}

func (s schema) column(i int) Column { return Column{i + 1, s.fields[i].name} }

// chooseColumns sets p's Dim, Columns, IDColumn and Ignored.
func chooseColumns(p *Points, fields []field, opts *Options) error {
	s := newSchema(fields)
	choose := s.choose
	if opts.Like != nil {
		choose = func(opts *Options) ([]int, int, *Error) { return s.match(p, opts) }
	}
	chosen, id, err := choose(opts)
	if err != nil {
		return err
	}
	used := make([]bool, len(fields))
	p.Dim = len(chosen)
	for _, i := range chosen {
		p.Columns = append(p.Columns, s.column(i))
		used[i] = true
	}
	if id >= 0 {
		p.IDColumn, p.Labels = s.column(id), []string{}
		used[id] = true
	}
	for i, f := range fields {
		if !used[i] && !f.padding {
			p.Ignored = append(p.Ignored, s.column(i))
		}
	}
	return nil
}

// choose returns the coordinates' columns and the id column, or -1 for none.
func (s schema) choose(opts *Options) (chosen []int, id int, err *Error) {
	if id, err = s.findID(opts.IDColumn); err != nil {
		return nil, -1, err
	}
	if len(opts.Columns) == 0 {
		chosen, err = s.allBut(id)
	} else {
		chosen, err = s.findAll(opts.Columns)
	}
	return chosen, id, err
}

// pandasUnnamed is the name that pandas gives an index it has read back.
var pandasUnnamed = regexp.MustCompile(`^Unnamed: \d+(\.\d+)?$`)

func (s schema) allBut(id int) ([]int, *Error) {
	var chosen []int
	for i, f := range s.fields {
		var err *Error
		switch {
		case i == id || f.padding:
			continue
		case f.text != "":
			err = fail(ErrColumns, "%s is text", quote(f.text)).onLine(f.textLine)
		case len(s.byName) > 0 && (f.name == "" || pandasUnnamed.MatchString(f.name)):
			err = fail(ErrColumns, "the column is unnamed, like the index that pandas writes")
		default:
			chosen = append(chosen, i)
			continue
		}
		err = err.in(s.column(i)).try(SettingColumns, "to choose the coordinates")
		if id < 0 {
			err = err.try(SettingIDColumn, "to make this column the labels")
		}
		return nil, err
	}
	if chosen == nil {
		return nil, fail(ErrColumns, "no column is left for the coordinates")
	}
	return chosen, nil
}

func (s schema) findID(selector string) (int, *Error) {
	if selector == "" {
		return -1, nil
	}
	found, err := s.find(selector)
	if err == nil && len(found) > 1 {
		err = fail(ErrColumns, "%s is more than one column", quote(selector))
	}
	if err != nil {
		return -1, err.try(SettingIDColumn, "with a column's name or number")
	}
	return found[0], nil
}

func (s schema) findAll(selectors []string) ([]int, *Error) {
	var chosen []int
	seen := make([]bool, len(s.fields))
	for _, selector := range selectors {
		found, err := s.find(selector)
		if err != nil {
			return nil, err.try(SettingColumns, "with the columns' names or numbers")
		}
		for _, i := range found {
			if seen[i] {
				return nil, fail(ErrColumns, "the column is chosen twice").in(s.column(i))
			}
			seen[i] = true
		}
		chosen = append(chosen, found...)
	}
	return chosen, nil
}

var numberOrRange = regexp.MustCompile(`^\s*(\d{1,9})(-(\d{1,9})?)?\s*$`)

func (s schema) find(selector string) ([]int, *Error) {
	if found := s.named(selector); len(found) > 1 {
		return nil, fail(ErrColumns, "columns %d and %d are both named %s", found[0]+1, found[1]+1, quote(selector))
	} else if len(found) == 1 {
		return found, nil
	}
	m := numberOrRange.FindStringSubmatch(selector)
	switch {
	case m == nil && len(s.byName) == 0:
		return nil, fail(ErrColumns, "no column is named %s, as the file has no header", quote(selector))
	case m == nil:
		return nil, fail(ErrColumns, "no column is named %s (there are %s)", quote(selector), s.list())
	}
	width := len(s.fields)
	for width > 0 && s.fields[width-1].padding {
		width--
	}
	first, _ := strconv.Atoi(m[1])
	last := first
	if m[3] != "" {
		last, _ = strconv.Atoi(m[3])
	} else if m[2] != "" {
		last = width
	}
	if first < 1 || last < first || last > width {
		return nil, fail(ErrColumns, "there is no column %s: they run from 1 to %d", m[1]+m[2], width)
	}
	var found []int
	for i := first - 1; i < last; i++ {
		found = append(found, i)
	}
	return found, nil
}

// named prefers the exact spelling, which tells "x" from "X".
func (s schema) named(name string) []int {
	found := s.byName[nameKey(name)]
	exact := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return s.fields[i].name != name })
	if len(exact) > 0 {
		return exact
	}
	return found
}

func (s schema) list() string {
	const longest = 12
	var names []string
	for _, f := range s.fields {
		if len(names) == longest {
			return strings.Join(names, ", ") + " and more"
		}
		if f.name != "" {
			names = append(names, quote(f.name))
		}
	}
	return strings.Join(names, ", ")
}
