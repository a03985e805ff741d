package pointio

import (
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/tidwall/gjson"

	"github.com/gosnn/gosnn/internal/formats"
)

var (
	jsonStart = regexp.MustCompile(`\A(\s*(#|//|\x60{3}).*\n)*[\s\x1e]*(\{\s*"[^"]*"\s*:|\[\s*(\{\s*"|\[|"[^"]*"\s*,))`)
	jsonTable = regexp.MustCompile(`\A\s*\[\s*[\[{\]]`)
)

// jsonRows makes a table of objects or arrays. A key is a field from where it first appears.
type jsonRows struct {
	formats.Table
	scanner jsonScanner
	next    func() (gjson.Result, error)
	// members calls add for each cell of a row.
	members func(row gjson.Result, add func(key string, value gjson.Result)) *Error
	byKey   map[string]int
	cells   []formats.Cell
	vectors []float64
	line    int
	// paths has the keys of the names that were asked for, and of each part up to a dot, with that dot.
	paths map[string]bool
	notes *Points
}

func openJSON(c *collector, src source) (*typedTable, error) {
	r := &jsonRows{scanner: jsonScanner{r: src.Reader}, members: plainMembers, byKey: map[string]int{}, paths: wantedPaths(c.opts), notes: c.p}
	s, t := &r.scanner, &typedTable{Table: &r.Table, line: &r.line}
	_, _ = s.peek() // past any comments; an error comes again
	head, _ := src.Peek(bufferSize)
	r.next = s.value
	switch {
	case geoCollection.Match(head):
		if err := r.enterFeatures(); err != nil {
			return nil, err
		}
	case jsonTable.Match(head) && s.take('['):
		r.next = s.elements(s.end)
	}
	return t, r.sample(t)
}

func wantedPaths(opts *Options) map[string]bool {
	names, paths := wantedNames(opts), map[string]bool{}
	names[nameKey(opts.asked.ValueColumn)], names[nameKey(opts.asked.GroupColumn)] = true, true
	for name := range names {
		for i := range name {
			if name[i] == '.' {
				paths[name], paths[name[:i+1]] = true, true
			}
		}
	}
	return paths
}

// sample finds the fields from the first rows, and has those read again.
func (r *jsonRows) sample(t *typedTable) error {
	const mostRows = 100
	type numbered struct {
		value gjson.Result
		line  int
	}
	var ahead []numbered
	var observed []bool
	var last error
	for size := 0; len(ahead) < mostRows && size < maxLineBytes; {
		var row gjson.Result
		if row, last = r.next(); last != nil {
			break
		}
		if len(ahead) == 0 && isGeoJSON(row) {
			r.members, t.coordinates = featureMembers, []int{0, 1}
		}
		ahead, size = append(ahead, numbered{row, r.scanner.line}), size+len(row.Raw)
		cells, err := r.split(row, r.scanner.line)
		if err != nil {
			return err
		}
		observed = append(observed, make([]bool, len(cells)-len(observed))...)
		for i := range cells {
			if !observed[i] && cells[i].Kind == formats.Literal {
				r.Fields[i].Bad = objectAdvice(r.Fields[i].Name, gjson.ParseBytes(cells[i].Text))
			}
			observed[i] = observed[i] || !slices.Contains(t.coordinates, i) && r.Fields[i].Observe(&cells[i])
		}
	}
	switch {
	case last != nil && last != io.EOF: //nolint:errorlint // A wrapped EOF is a failure.
		return last
	case len(r.Fields) == 0:
		return fail(ErrEmpty, "the file has no rows")
	case len(ahead) == 1 && !slices.ContainsFunc(r.cells, func(c formats.Cell) bool { return c.Kind == formats.Number || c.Kind == formats.Text }) && len(r.Fields) > 1 && t.coordinates == nil:
		return fail(ErrAmbiguous, "the file is one object, and seems to hold columns: save one object or array for each row, as pandas does with orient=\"records\"")
	}
	r.Open = sequence(nil, 0, func() ([]formats.Cell, error) {
		if len(ahead) > 0 {
			row := ahead[0]
			ahead = ahead[1:]
			return r.split(row.value, row.line)
		}
		var row gjson.Result
		if last == nil {
			row, last = r.next()
		}
		if last != nil {
			if n := r.scanner.comments; n.count > 0 {
				r.notes.note(remark("ignored %s from here on", plural(n.count, "comment line")).onLine(n.line))
			}
			return nil, last
		}
		return r.split(row, r.scanner.line)
	}).Open
	return nil
}

func (r *jsonRows) split(row gjson.Result, line int) ([]formats.Cell, error) {
	clear(r.cells)
	r.line, r.vectors = line, r.vectors[:0]
	known, position := len(r.Fields), 0
	set := func(key string, value gjson.Result, nested bool) {
		i, ok := r.byKey[key]
		if row.IsArray() {
			i, ok = position, position < len(r.Fields)
		}
		if position++; !ok && len(r.Fields) <= maxColumns {
			i, r.byKey[key], r.Fields, r.cells = len(r.Fields), len(r.Fields), append(r.Fields, formats.Field{Name: key, Hidden: nested}), append(r.cells, formats.Cell{})
		}
		r.cells[min(i, len(r.cells)-1)] = r.asCell(value)
	}
	err := r.members(row, func(key string, value gjson.Result) { set(key, value, false) })
	if err == nil && len(r.paths) > 0 && row.IsObject() { // afterwards, so that the row's own keys keep their numbers
		err = r.members(row, func(key string, value gjson.Result) {
			r.descend(key, value, func(path string, value gjson.Result) { set(path, value, true) })
		})
	}
	switch {
	case err != nil:
		return nil, err.onLine(line)
	case len(r.Fields) > maxColumns:
		return nil, checkSize(1, maxColumns+1).onLine(line)
	case row.IsArray() && known > 0 && position > known:
		return nil, fail(ErrFormat, "the row has %s, but the first has %d", plural(position, "value"), known).onLine(line)
	}
	return r.cells, nil
}

// descend calls add for each value inside an object that was asked for by its path, such as loc.lat.
func (r *jsonRows) descend(path string, object gjson.Result, add func(string, gjson.Result)) {
	if !object.IsObject() || !r.paths[nameKey(path+".")] {
		return
	}
	for key, value := range object.ForEach {
		inner := path + "." + key.Str
		if r.paths[nameKey(inner)] {
			add(inner, value)
		}
		r.descend(inner, value, add)
	}
}

// objectAdvice says how to reach into an object, or is "" for another value.
func objectAdvice(name string, value gjson.Result) string {
	if key := value.Get("@keys.0"); name != "" && value.IsObject() && key.Exists() {
		return "the column holds objects, whose values have names such as " + quote(name+"."+key.Str)
	}
	return ""
}

func plainMembers(row gjson.Result, add func(string, gjson.Result)) *Error {
	if !row.IsArray() && !row.IsObject() {
		return fail(ErrFormat, "%s is neither an object nor an array", quote(row.Raw))
	}
	row.ForEach(func(key, value gjson.Result) bool {
		add(key.Str, value)
		return true
	})
	return nil
}

func (r *jsonRows) asCell(value gjson.Result) formats.Cell {
	switch value.Type {
	case gjson.Null:
		return formats.Cell{}
	case gjson.String:
		return formats.Cell{Kind: formats.Text, Text: append([]byte{}, value.Str...)}
	case gjson.Number:
		number, _ := strconv.ParseFloat(value.Raw, 64) // one out of range is infinite
		return formats.Cell{Kind: formats.Number, Number: number, Text: []byte(value.Raw)}
	}
	from, numeric := len(r.vectors), value.IsArray()
	if numeric {
		value.ForEach(func(_, element gjson.Result) bool {
			if r.vectors = append(r.vectors, element.Num); element.Type == gjson.Null {
				r.vectors[len(r.vectors)-1] = math.NaN()
			}
			numeric = element.Type == gjson.Number || element.Type == gjson.Null
			return numeric
		})
	}
	if numeric {
		return formats.Cell{Kind: formats.Vector, Vector: r.vectors[from:], Text: []byte(value.Raw)}
	}
	return formats.Cell{Kind: formats.Literal, Text: []byte(value.Raw)}
}
