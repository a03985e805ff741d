package pointio

import (
	"cmp"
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
	padding  bool   // not data: hidden, or unnamed and empty, as after a trailing delimiter
	text     string // a sample, if the column is mostly text
	textLine int
	// width is the length of the vector in each cell, or 0. packed says that it is only a piece of a hash.
	width  int
	packed bool
	bad    string // why it cannot be read
}

// schema is a file's columns. Its methods use indices from 0.
type schema struct {
	fields []field
	byName map[string][]int // by nameKey; empty without a header
	// own is nil, or the format's coordinates. aside are the columns with another use.
	own, aside []int
	// loose says that own is a guess, from which a column with another use is left out.
	places, loose bool
}

func newSchema(fields []field) schema {
	s := schema{fields: fields, byName: map[string][]int{}}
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

// chooseColumns sets the points' Dim, Columns, IDColumn and Ignored. own is nil, or the format's coordinates.
func (c *collector) chooseColumns(fields []field, own []int) error {
	p, s := c.p, newSchema(fields)
	s.own, s.places, s.loose = own, c.asked.Places, c.p.Format == Text || c.p.Format == XLSX
	value, valueErr := s.findOne(c.asked.ValueColumn)
	group, groupErr := s.findOne(c.asked.GroupColumn)
	if err := cmp.Or(valueErr, groupErr); err != nil {
		return err
	}
	s.aside = append(s.named(c.asked.Unwanted), value, group)
	choose := s.choose
	if c.opts.Like != nil {
		choose = func(opts *Options) ([]int, int, *Error) { return s.match(p, opts) }
	}
	chosen, id, err := choose(c.opts)
	if err == nil {
		err = s.check(chosen, c.asked.Hashes)
	}
	if err != nil {
		return err
	}
	if s.places {
		s.latitudeFirst(p, chosen, c.opts)
	} else if geoJSON := p.Format == JSON && own != nil; geoJSON && c.opts.Like != nil && !c.asked.OwnColumns && slices.Equal(chosen, own) {
		s.matchPositions(p, chosen, c.opts.Like)
	}
	used := make([]bool, len(fields)+1) // by number
	p.Dim, used[id+1], used[value+1], used[group+1] = s.dim(chosen), true, true, true
	for _, i := range chosen {
		p.Columns = append(p.Columns, slices.Repeat([]Column{s.column(i)}, max(fields[i].width, 1))...)
		c.wanted, used[i+1] = append(c.wanted, numericColumn{s.column(i), fields[i].width}), true
	}
	if value >= 0 {
		c.wanted = append(c.wanted, numericColumn{Column: s.column(value)})
	}
	if group >= 0 {
		c.group = s.column(group)
	}
	if id >= 0 {
		p.IDColumn, p.Labels = s.column(id), []string{}
	}
	for i, f := range fields {
		if !used[i+1] && !f.padding {
			p.Ignored = append(p.Ignored, s.column(i))
		}
		if c.asked.Rows != nil {
			c.asked.Rows.Names = append(c.asked.Rows.Names, f.name)
		}
	}
	return nil
}

func (s schema) check(chosen []int, hashes bool) *Error {
	for _, i := range chosen {
		switch f := s.fields[i]; {
		case f.bad != "":
			return fail(ErrColumns, "%s", f.bad).in(s.column(i)).try(SettingColumns, "to choose the coordinates")
		case hashes && f.width == 0:
			return fail(ErrColumns, "the column has no hexadecimal hashes of at least 8 digits").in(s.column(i)).try(SettingColumns, "to choose the hashes")
		}
	}
	return checkSize(0, uint64(s.dim(chosen)))
}

// choose returns the coordinates' columns and the id column, or -1 for none.
func (s schema) choose(opts *Options) (chosen []int, id int, err *Error) {
	if id, err = s.findID(opts.IDColumn); err != nil {
		return nil, -1, err
	}
	if len(opts.Columns) == 0 {
		chosen, err = s.byDefault(id)
	} else {
		chosen, err = s.findAll(opts.Columns)
	}
	return chosen, id, err
}

// evident returns the coordinates that the format or the columns themselves point to, or nil.
func (s schema) evident(id int) []int {
	if s.places && len(s.own) != 2 {
		if found := s.namedPlaces(id); found != nil {
			return found
		}
	}
	if vectors := s.vectors(id); s.own == nil && len(vectors) == 1 {
		return vectors
	}
	return slices.DeleteFunc(slices.Clone(s.own), func(i int) bool { return s.loose && (i == id || slices.Contains(s.aside, i)) })
}

func (s schema) vectors(id int) (found []int) {
	for i, f := range s.fields {
		if f.width > 0 && !f.packed && i != id && !slices.Contains(s.aside, i) {
			found = append(found, i)
		}
	}
	return found
}

func (s schema) byDefault(id int) ([]int, *Error) {
	if found := s.evident(id); len(found) > 0 {
		return found, nil
	}
	if vectors := s.vectors(id); len(vectors) > 1 {
		return nil, fail(ErrColumns, "columns %s and %s could each be the points", s.column(vectors[0]), s.column(vectors[1])).try(SettingColumns, "to choose")
	}
	return s.allBut(id)
}

// dim is the number of coordinates in some columns.
func (s schema) dim(columns []int) (dim int) {
	for _, i := range columns {
		dim += max(s.fields[i].width, 1)
	}
	return dim
}

// pandasUnnamed is the name that pandas gives an index it has read back.
var pandasUnnamed = regexp.MustCompile(`^Unnamed: \d+(\.\d+)?$`)

func (s schema) allBut(id int) ([]int, *Error) {
	var chosen []int
	for i, f := range s.fields {
		var err *Error
		switch {
		case i == id || f.padding || slices.Contains(s.aside, i):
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
	id, err := s.findOne(selector)
	if err != nil {
		return -1, err.try(SettingIDColumn, "with a column's name or number")
	}
	return id, nil
}

// findOne returns -1 for no selector.
func (s schema) findOne(selector string) (int, *Error) {
	if selector == "" {
		return -1, nil
	}
	found, err := s.find(selector)
	if err == nil && len(found) > 1 {
		err = fail(ErrColumns, "%s is more than one column", quote(selector))
	}
	if err != nil {
		return -1, err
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
