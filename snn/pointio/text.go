package pointio

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn/pointio/internal/record"
)

// table reads the rows of a text file once its layout is known.
type table struct {
	*layout
	*collector
	scanner   *record.Scanner
	numbers   numberReader
	columns   []field
	cellsKept []formats.Cell
	padding   []int // columns that were left out because they seemed empty

	guessedEncoding bool
	comments        tally
	markedLabels    tally
	bareDelimiters  tally // rows of nothing else, with data after them
	swallowed       tally // quoted cells whose lines look like rows
	totalsLine      int   // the last point's, if it is labelled as a total
}

// tally counts lines, and remembers the first.
type tally struct{ count, line int }

func (t *tally) add(line int) {
	if t.count++; t.count == 1 {
		t.line = line
	}
}

func readText(c *collector, src source) error {
	p, opts := c.p, c.opts
	s := record.NewScanner(src.Reader, record.Limits{Bytes: maxLineBytes, Cells: maxColumns})
	if err := s.SkipTo(opts.SkipLines + 1); err != nil {
		return scanError(err, s.Line)
	}
	sm, err := sampleTable(s, opts)
	if err != nil {
		return err
	}
	l, err := findLayout(p, sm, opts)
	if err != nil {
		return err
	}
	if err := l.checkCommas(opts); err != nil {
		return err
	}
	t := &table{layout: l, collector: c, scanner: s, numbers: numberReader{
		given: byte(opts.Decimal), settled: byte(opts.Decimal),
		delimiter: l.delimiter, oneColumn: l.delimiter == record.None,
	}}
	if err := t.setColumns(); err != nil {
		return err
	}
	s.SetDelimiter(l.delimiter)
	s.Width = l.cells()
	if err := s.SkipTo(l.dataLine); err != nil {
		return scanError(err, s.Line)
	}
	if err := t.readRows(); err != nil {
		return err
	}
	if err := t.checkCount(); err != nil {
		return err
	}
	t.addNotes()
	return t.numbers.finish(p)
}

func (t *table) setColumns() error {
	t.columns = t.fields(t.decode, t.opts)
	if err := t.chooseColumns(t.columns, t.ownColumns(t.columns)); err != nil {
		return err
	}
	t.narrow = t.asked.Hashes
	for j, f := range t.columns {
		if f.padding && len(t.opts.Columns) == 0 && j+1 != t.p.IDColumn.Number {
			t.padding = append(t.padding, j)
		}
	}
	return nil
}

func scanError(err error, line int) error {
	switch {
	case errors.Is(err, record.ErrTooLong):
		return fail(ErrTooLarge, "the row is longer than the limit of %d MiB, or has a quote that is never closed", maxLineBytes>>20).onLine(line)
	case errors.Is(err, record.ErrTooWide):
		return checkSize(1, maxColumns+1).onLine(line)
	case errors.Is(err, record.ErrQuote):
		return fail(ErrFormat, "a quote is never closed").onLine(line)
	}
	return err
}

func isEmptyRow(cells [][]byte) bool {
	for _, cell := range cells {
		if len(bytes.TrimSpace(cell)) > 0 {
			return false
		}
	}
	return true
}

func (t *table) readRows() error {
	s, point := t.scanner, make([]float64, t.width())
	text := func(column Column) string { return t.decode(s.Cells[column.Number-1], s.Line) }
	var bare tally
	for {
		if err := s.Scan(); err == io.EOF { //nolint:errorlint // A wrapped EOF is a failure, such as a cut archive.
			if t.started == 0 {
				return fail(ErrEmpty, "the file has no rows of numbers")
			}
			return nil
		} else if err != nil {
			return scanError(err, s.Line)
		}
		if isEmptyRow(s.Cells) {
			if len(s.Cells) > 1 {
				bare.add(s.Line)
			}
			continue
		}
		if s.Marked && t.skipComment() {
			continue
		}
		if err := t.next(); err != nil {
			return err
		}
		if t.bareDelimiters = bare; len(s.Cells) > len(t.columns) && t.words {
			t.joinWord()
		}
		if t.words && len(s.Cells[0]) == 0 {
			s.Cells[0] = []byte(`""`) // a vocabulary has no empty word
		}
		if s.Next > s.Line+1 && t.swallowsRows() {
			t.swallowed.add(s.Line)
		}
		if t.asked.Rows != nil {
			t.keepRow()
		}
		if err := t.readPoint(point); err == nil {
			t.keep64(point, text)
			t.noteTotal()
		} else if !t.skips(err) {
			return t.withAdvice(err, t.started-1)
		}
	}
}

// swallowsRows reports whether the lines of a quoted cell would be whole rows if its quotes were plain text.
func (t *table) swallowsRows() bool {
	cells := t.scanner.Cells
	for j, cell := range cells {
		parts := bytes.FieldsFunc(cell, func(r rune) bool { return r == '\n' || r == '\r' })
		whole, numbers := len(parts) > 1, false
		for i := 0; i < len(parts) && whole; i++ {
			inside := bytes.Split(parts[i], []byte{t.delimiter})
			before, after := j*oneIf(i == 0), (len(cells)-1-j)*oneIf(i == len(parts)-1)
			whole = before+len(inside)+after == len(cells)
			numbers = numbers || slices.ContainsFunc(inside, func(c []byte) bool { return classify(c) == numberCell })
		}
		if whole && numbers {
			return true
		}
	}
	return false
}

// joinWord makes one cell of a word with spaces in it, as a few of GloVe's have.
func (t *table) joinWord() {
	s := t.scanner
	last := len(s.Cells) - len(t.columns)
	if classify(s.Cells[last]) != numberCell {
		s.Cells[last] = bytes.Join(s.Cells[:last+1], []byte(" "))
		s.Cells = s.Cells[last:]
	}
}

func (t *table) keepRow() {
	s := t.scanner
	t.cellsKept = t.cellsKept[:0]
	for _, cell := range s.Cells[:min(len(s.Cells), len(t.columns))] {
		if !utf8.Valid(cell) {
			cell = []byte(t.decode(cell, s.Line))
		}
		t.cellsKept = append(t.cellsKept, formats.Cell{Kind: formats.Untyped, Text: cell})
	}
	for _, column := range t.wanted {
		// A hash without letters would pass for a decimal number.
		if i := column.Number - 1; t.asked.Hashes && column.width > 0 && i < len(t.cellsKept) && len(t.cellsKept[i].Text) > 0 {
			t.cellsKept[i].Kind = formats.Text
		}
	}
	t.asked.Rows.Add(t.cellsKept)
}

// checkCount holds what was taken for a count line to the rows that followed it.
func (t *table) checkCount() error {
	if t.count == nil {
		return nil
	}
	rows, p := t.started, t.p
	switch claimed, _ := strconv.Atoi(t.count.cells[0]); {
	case claimed == rows:
	case t.words:
		p.note(remark("the count line says %d, but %s followed", claimed, plural(rows, "row")).onLine(t.count.line))
	case t.opts.SkipIncomplete && t.asked.Rows == nil && t.asked.Stream == nil: // it was a short row after all
		t.skip()
		for i := range p.Rows {
			p.Rows[i]++
		}
		p.Notes = slices.DeleteFunc(p.Notes, func(n Note) bool { return n.Line == t.count.line })
	default:
		return fail(ErrValue, "the row has %s, but the table has %d", plural(len(t.count.cells), "column"), len(t.columns)).onLine(t.count.line).
			try(SettingSkipIncomplete, "to drop such rows").try(SettingSkipLines, "if the table starts further down")
	}
	return nil
}

func (t *table) skipComment() bool {
	s := t.scanner
	m := markingOf(s)
	if m == unmarked {
		return false
	}
	if t.isComment(m, len(s.Cells)) && (t.opts.isCommentedOut(s) || !t.isLabelledPoint(s.Cells)) {
		t.comments.add(s.Line)
		return true
	}
	t.markedLabels.add(s.Line)
	return false
}

// isLabelledPoint is isMarkedData once the coordinates are known.
func (t *table) isLabelledPoint(cells [][]byte) bool {
	if t.numeric[0] || len(cells) < len(t.columns) || !isEmptyRow(cells[len(t.columns):]) {
		return false
	}
	return !slices.ContainsFunc(t.wanted, func(column numericColumn) bool {
		cell := cells[column.Number-1]
		return classify(cell) != numberCell && t.opts.widthOf(cell) == 0
	})
}

func (t *table) readPoint(point []float64) *Error {
	cells, line := t.scanner.Cells, t.scanner.Line
	if len(cells) != len(t.columns) {
		// A short row may have lost any of its cells, so none can be trusted.
		kind := ErrValue
		if len(cells) > len(t.columns) {
			kind = ErrFormat
		}
		if len(cells) < len(t.columns) || !isEmptyRow(cells[len(t.columns):]) {
			return fail(kind, "the row has %s, but the table has %d", plural(len(cells), "column"), len(t.columns)).
				onLine(line)
		}
	}
	for _, j := range t.padding {
		if !isEmptyRow(cells[j : j+1]) {
			return fail(ErrColumns, "%s is in a column that is unnamed and empty further up", quote(cells[j])).
				onLine(line).in(Column{Number: j + 1}).try(SettingColumns, "to choose the coordinates")
		}
	}
	for j := range t.wanted {
		column := &t.wanted[j]
		cell := cells[column.Number-1]
		if column.width > 0 {
			if err := t.readWhole(point[:column.width], cell); err != nil {
				return err.onLine(line).in(column.Column)
			}
			point = point[column.width:]
			continue
		}
		value, ok := t.numbers.readPlain(cell)
		if !ok {
			var err *Error
			if value, err = t.numbers.read(cell, line, column.Column); err != nil {
				return err
			}
		}
		point[0], point = value, point[1:]
	}
	return nil
}

func (t *table) withAdvice(err *Error, row int) error {
	if !errors.Is(err, ErrValue) {
		return err
	}
	err = err.try(SettingSkipIncomplete, "to drop such rows")
	isNumber := func(cell []byte) bool { return classify(cell) == numberCell }
	if row == 0 && (err.Column.Number == 0 || !slices.ContainsFunc(t.scanner.Cells, isNumber)) {
		return err.try(SettingSkipLines, "if the table starts further down")
	}
	if err.Column.Number > 0 && len(t.opts.Columns) == 0 && t.p.Dim > 1 {
		return err.try(SettingColumns, "to leave the column out")
	}
	return err
}

func (t *table) noteTotal() {
	p, s := t.p, t.scanner
	t.totalsLine = 0
	if p.Dim < len(t.columns) && slices.ContainsFunc(s.Cells, isTotal) {
		t.totalsLine = s.Line
	}
}

func isTotal(cell []byte) bool {
	if len(cell) < len("sum") || cell[0] < 'A' {
		return false
	}
	cell = bytes.TrimSuffix(cell, []byte(":"))
	for _, word := range [...]string{"total", "totals", "grand total", "sum"} {
		if len(cell) == len(word) && bytes.EqualFold(cell, []byte(word)) {
			return true
		}
	}
	return false
}

// decode returns a name or a label as UTF-8.
func (t *table) decode(cell []byte, line int) string {
	text, guessed := toUTF8(cell)
	if guessed && !t.guessedEncoding {
		t.guessedEncoding = true
		t.p.note(remark("text that is not UTF-8 was read as Windows-1252, giving %s", quote(text)).
			onLine(line).try(SettingEncoding, "if it is in another encoding"))
	}
	return string(text)
}

func (t *table) addNotes() {
	if n := t.comments; n.count > 0 {
		t.p.note(remark("ignored %s from here on", plural(n.count, "comment line")).onLine(n.line))
	}
	if n := t.markedLabels; n.count > 0 {
		t.p.note(remark("read %s starting with a comment mark as data, since the first column holds text", plural(n.count, "row")).onLine(n.line))
	}
	if n := t.bareDelimiters; n.count > 0 {
		t.p.note(remark("ignored %s of empty cells, without a row number", plural(n.count, "row")).onLine(n.line))
	}
	if n := t.swallowed; n.count > 0 {
		t.p.note(remark("warning: in %s from here on, the lines of a quoted cell look like rows of their own: look for stray quotes", plural(n.count, "row")).onLine(n.line))
	}
	if t.totalsLine > 0 {
		t.p.note(remark("the last row looks like a total, but was read as a point: remove it if it is one").onLine(t.totalsLine))
	}
}
