package pointio

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gosnn/gosnn/snn/pointio/internal/record"
)

// layout is where a table starts and what its columns hold.
type layout struct {
	*sample
	numeric  []bool     // for each column that the body fills: it is mostly numbers
	header   *sampleRow // or nil
	dataLine int
	// count is nil, or a line before the data that seems to give its size.
	count *sampleRow
	// words says that each row is a word and its vector, as fastText and GloVe write them.
	words bool
}

func findLayout(p *Points, sm *sample, opts *Options) (*layout, error) {
	l := &layout{sample: sm}
	l.findNumericColumns()
	top := l.top()
	var err error
	switch opts.Header {
	case HeaderAbsent:
		l.dataLine = sm.rows[0].line
		return l, nil
	case HeaderPresent:
		l.header = l.firstHeader()
	default:
		l.header = l.bestHeader(top, wantedNames(opts), opts.asked.Places)
		if l.header == nil {
			err = l.startWithoutHeader(p, top)
		}
	}
	l.words = l.header == nil && l.delimiter == record.Blanks && len(l.numeric) > 2 && !l.numeric[0] && !slices.Contains(l.numeric[1:], false)
	start := l.dataLine
	if l.header != nil {
		start, l.dataLine = l.header.line, l.header.next
	}
	titles := slices.DeleteFunc(slices.Clone(top), func(r *sampleRow) bool { return r.line >= start })
	if len(titles) > 0 {
		first, _ := toUTF8([]byte(strings.Join(titles[0].cells[:titles[0].width()], l.separator())))
		p.note(remark("ignored %s above the table, starting with %s", plural(len(titles), "line"), quote(first)).onLine(titles[0].line))
	}
	return l, err
}

func (l *layout) separator() string { return string(rune(l.delimiter)) }

// cells is the usual number of cells in a row, empty ones included.
func (l *layout) cells() int { return len(l.body[0].cells) }

func (l *layout) findNumericColumns() {
	width := 0
	for _, row := range l.body {
		width = max(width, row.width())
	}
	l.numeric = make([]bool, width)
	for j := range l.numeric {
		var counts [textCell + 1]int
		for _, row := range l.body {
			counts[row.kinds[j]]++
		}
		l.numeric[j] = counts[numberCell] > 0 && counts[numberCell] >= counts[textCell]
	}
}

// inNumeric counts a row's cells of one kind in the numeric columns.
func (l *layout) inNumeric(row *sampleRow, kind cellKind) int {
	n := 0
	for j := range min(len(l.numeric), len(row.kinds)) {
		n += oneIf(l.numeric[j] && row.kinds[j] == kind)
	}
	return n
}

// isComment takes a row like "#ff0000,1,2" for data if the first column holds labels.
func (l *layout) isComment(m marking, cells int) bool {
	return m == sureComment || m == maybeComment && (l.numeric[0] || cells < len(l.numeric))
}

// isMarkedData reports whether a row is whole and has its numbers, so that its comment mark starts a label.
func (l *layout) isMarkedData(row *sampleRow) bool {
	numbers := l.inNumeric(row, numberCell)
	return !row.commentedOut && !l.numeric[0] && len(row.cells) == l.cells() && numbers > 0 && l.inNumeric(row, textCell) == 0
}

// top returns the rows down to the first that is plainly data.
func (l *layout) top() []*sampleRow {
	first := l.body[0]
	for _, row := range l.body {
		complete := l.inNumeric(row, textCell)+l.inNumeric(row, emptyCell) == 0
		if complete || !row.has(textCell) {
			first = row
			break
		}
	}
	return l.rows[:slices.Index(l.rows, first)+1]
}

// asHeader returns the row without any comment mark, as NumPy's savetxt puts
// one before the names. It returns nil if the rest does not fit the table.
func (l *layout) asHeader(row *sampleRow) *sampleRow {
	if row.marking != unmarked {
		bare := *row
		bare.cells = slices.Clone(row.cells)
		if name := strings.TrimLeft(row.cells[0], commentMarks+" \t"); name != "" {
			bare.cells[0] = name
		} else if l.delimiter == record.Blanks {
			bare.cells, bare.kinds = bare.cells[1:], bare.kinds[1:]
		}
		if row = &bare; len(row.cells) < len(l.numeric) || row.width() > l.cells() || row.width() == 0 {
			return nil
		}
	}
	return row
}

// firstHeader returns the header of a file that is known to have one.
func (l *layout) firstHeader() *sampleRow {
	i := slices.IndexFunc(l.rows, func(r *sampleRow) bool { return r.marking == unmarked || r == l.body[0] })
	if i > 0 && l.inNumeric(l.rows[i], textCell) == 0 {
		if commented := l.asHeader(l.rows[i-1]); commented != nil {
			return commented
		}
	}
	return l.rows[i]
}

// wantedNames returns the keys of the names that the caller expects in a header.
func wantedNames(opts *Options) map[string]bool {
	names := append([]string{opts.IDColumn}, opts.Columns...)
	if opts.Like != nil {
		for _, c := range opts.Like.Columns {
			names = append(names, c.Name)
		}
	}
	wanted := map[string]bool{}
	for _, name := range names {
		if name != "" && !numberOrRange.MatchString(name) {
			wanted[nameKey(name)] = true
		}
	}
	return wanted
}

// bestHeader prefers the row with most wanted names, then the paragraph nearest
// the data, then the right width and most distinct names. Of equals it takes the
// first, so that what follows is read, and refused if it is not data.
func (l *layout) bestHeader(top []*sampleRow, wanted map[string]bool, places bool) *sampleRow {
	var best *sampleRow
	var bestRank []int
	paragraph := 0
	for i, original := range top {
		if i > 0 && original.line > top[i-1].next {
			paragraph++
		}
		row := l.asHeader(original)
		if row == nil || len(row.cells) < len(l.numeric) {
			continue
		}
		names, hits := map[string]bool{}, 0
		for _, cell := range row.cells {
			name, _ := toUTF8([]byte(cell))
			key := nameKey(string(name))
			if wanted[key] && !names[key] {
				hits++
			}
			if key != "" {
				names[key] = true
			}
		}
		fits := row.width() <= l.cells()
		nextToData := i == len(top)-2 && row.next == top[i+1].line
		switch {
		case !fits && (l.delimiter == record.Blanks || !nextToData):
			continue
		case hits > 0:
		case places && row.marking != unmarked && !row.has(numberCell) && namesPlaces(row.cells):
		case row.marking != unmarked && (!nextToData || l.delimiter == record.Blanks || l.delimiter == record.None):
			continue // any comment of the right number of words would pass
		case !l.looksLikeNames(row):
			continue
		}
		rank := []int{hits, paragraph, oneIf(row.marking == unmarked), oneIf(fits), len(names)}
		if best == nil || slices.Compare(rank, bestRank) > 0 {
			best, bestRank = row, rank
		}
	}
	return best
}

func (l *layout) looksLikeNames(row *sampleRow) bool {
	if first, n := counting(row.cells[1:row.width()]); row.kinds[0] == emptyCell && first == 0 && n > 0 && n == row.width()-1 {
		// pandas' unnamed index and default names, unless the column is padding.
		if next := slices.Index(l.rows, row) + 1; next < len(l.rows) && l.rows[next].kinds[0] != emptyCell {
			return true
		}
	}
	// Without a letter it is more likely a number gone wrong, such as (2.5) or 5 3.
	if text, _ := toUTF8([]byte(strings.Join(row.cells, ""))); !bytes.ContainsFunc(text, unicode.IsLetter) {
		return false
	}
	if !slices.Contains(l.numeric, true) {
		return !row.has(numberCell)
	}
	// A lone cell is a title, unless it stands over the last column.
	return l.inNumeric(row, numberCell) == 0 && l.inNumeric(row, textCell) > 0 &&
		(row.filled() > 1 || row.width() >= len(l.numeric))
}

// counting returns the length of the run of consecutive integers that starts cells.
func counting(cells []string) (first, n int) {
	if len(cells) == 0 {
		return 0, 0
	}
	first, _ = strconv.Atoi(cells[0])
	for n < len(cells) && cells[n] == strconv.Itoa(first+n) {
		n++
	}
	return first, n
}

// startWithoutHeader passes over titles, and checks that the first row of data
// could not as well be a header.
func (l *layout) startWithoutHeader(p *Points, top []*sampleRow) error {
	i := slices.IndexFunc(top[:len(top)-1], func(row *sampleRow) bool { return !l.isTitle(row) })
	if i < 0 {
		i = len(top) - 1
	}
	if i < len(top)-1 && l.isCount(top[i]) {
		for l.count, i = top[i], i+1; i < len(top)-1 && l.isTitle(top[i]); {
			i++
		}
	}
	first := top[i]
	l.dataLine = first.line
	if i > 0 {
		above := top[i-1]
		short := len(above.cells) < len(l.numeric) && above.filled() > 1
		if short && above.marking == unmarked && above.next == first.line && !above.has(numberCell) &&
			(l.delimiter != record.Blanks || len(above.cells) == len(l.numeric)-1) {
			return fail(ErrAmbiguous, "this is a title, or a header with %s for %s",
				plural(len(above.cells), "name"), plural(len(l.numeric), "column")).onLine(above.line).
				try(SettingSkipLines, "to ignore it")
		}
	}
	if l.inNumeric(first, textCell) > 0 {
		return fail(ErrAmbiguous, "the first row is neither all names nor all numbers, so it may be a header or data").
			onLine(first.line).try(SettingHeader, "to say which")
	}
	return l.checkNumberedHeader(p, first)
}

// isCount reports whether a row could be the number of rows, and perhaps that of their coordinates.
func (l *layout) isCount(row *sampleRow) bool {
	width := row.width()
	if strings.Trim(strings.Join(row.cells, ""), "0123456789") != "" || width > 2 || len(row.cells) >= l.cells() {
		return false
	}
	return width == 1 || row.cells[1] == strconv.Itoa(len(l.numeric)-oneIf(!l.numeric[0]))
}

// ownColumns returns the coordinates of word vectors, and of a matrix that pandas wrote with its index, or nil.
func (l *layout) ownColumns(fields []field) (columns []int) {
	numbered := l.header != nil && len(fields) > 1 && (fields[0].name == "" || pandasUnnamed.MatchString(fields[0].name))
	for j := 1; j < len(fields); j++ {
		columns, numbered = append(columns, j), numbered && fields[j].name == strconv.Itoa(j-1)
	}
	if l.words || numbered {
		return columns
	}
	return nil
}

func (l *layout) isTitle(row *sampleRow) bool {
	if l.isComment(row.marking, len(row.cells)) {
		return !l.isMarkedData(row)
	}
	if len(row.cells) == l.cells() {
		return row.filled() == 1 && row.has(textCell) && len(l.numeric) > 1
	}
	return row.has(textCell) && (l.numeric[0] && row.kinds[0] == textCell || l.inNumeric(row, numberCell) == 0)
}

// checkNumberedHeader looks for pandas' default names 0, 1, 2 and for years.
func (l *layout) checkNumberedHeader(p *Points, row *sampleRow) error {
	from := slices.Index(l.numeric, true)
	if from < 0 || row.width() <= from || len(l.body) < 2 {
		return nil
	}
	first, n := counting(row.cells[from:row.width()])
	if n < row.width()-from || first != 0 && (n < 2 || first < 1900 || first > 2100) {
		return nil
	}
	if _, second := counting(l.body[1].cells[from:]); second >= n && n > 1 {
		return nil
	}
	fractions := 0
	for _, r := range l.body[1:] {
		fractions += oneIf(strings.ContainsAny(r.cells[from], ".,"))
	}
	allFractions := fractions == len(l.body)-1
	if n >= 4 || allFractions && (n >= 2 || len(l.body) >= enoughRows) {
		return fail(ErrAmbiguous, "the first row counts up from %d, so it may be a header or data", first).
			onLine(row.line).try(SettingHeader, "to say which")
	}
	if n >= 2 || allFractions {
		p.note(remark("the first row, which counts up from %d, was read as a point", first).
			onLine(row.line).try(SettingHeader, "if it names the columns"))
	}
	return nil
}

// checkCommas refuses "1,05" and its like, which may be one number or two.
func (l *layout) checkCommas(opts *Options) error {
	if l.delimiter != ',' || l.cells() != 2 || l.header != nil || opts.Delimiter != 0 || opts.Decimal != 0 {
		return nil
	}
	var suspect *sampleRow
	for i, row := range l.rows {
		if row.marking != unmarked || row.line < l.dataLine {
			continue
		}
		if len(row.cells) != 2 {
			// Otherwise the short row is refused, with a better message.
			if suspect == nil && opts.SkipIncomplete && len(row.cells) == 1 && row.has(numberCell) {
				suspect = l.body[0]
			}
			continue
		}
		whole, fraction := strings.TrimPrefix(row.cells[0], "-"), row.cells[1]
		if strings.Trim(whole+fraction, "0123456789") != "" {
			return nil
		}
		oneName := row.line == l.dataLine && i > 0 && l.rows[i-1].next == row.line && l.rows[i-1].marking == unmarked
		if suspect == nil && (oneName || len(fraction) > 1 && fraction[0] == '0') {
			suspect = row
		}
	}
	if suspect == nil {
		return nil
	}
	return fail(ErrAmbiguous, "%s may be two numbers, or one with a decimal comma", quote(strings.Join(suspect.cells, ","))).
		onLine(suspect.line).try(SettingDelimiter, "with a comma for two").try(SettingDecimal, "with a comma for one")
}

// usualWidth is the commonest length of a column's vectors or hashes, or 0 if it has plain numbers.
func (l *layout) usualWidth(column int, opts *Options) (usual int) {
	const enough = 100
	votes := map[int]int{}
	for _, row := range l.body[:min(len(l.body), enough)] {
		if row.kinds[column] == numberCell {
			width := opts.widthOf([]byte(row.cells[column]))
			if votes[width]++; votes[width] > votes[usual] {
				usual = width
			}
		}
	}
	return usual
}

// fields describes the columns. The decode function converts a cell to UTF-8.
func (l *layout) fields(decode func(cell []byte, line int) string, opts *Options) []field {
	width := len(l.numeric)
	if l.header != nil {
		width = max(width, l.header.width())
	}
	fields := make([]field, width)
	for j := range fields {
		f := &fields[j]
		if l.header != nil && j < len(l.header.cells) {
			f.name = strings.TrimSpace(decode([]byte(l.header.cells[j]), l.header.line))
		}
		if f.padding = f.name == ""; j < len(l.numeric) && l.numeric[j] {
			f.width = l.usualWidth(j, opts)
		}
		for _, row := range l.body {
			if j >= len(l.numeric) || row.line < l.dataLine {
				continue
			}
			f.padding = f.padding && row.kinds[j] == emptyCell
			if row.kinds[j] == textCell && !l.numeric[j] {
				text, _ := toUTF8([]byte(row.cells[j]))
				f.text, f.textLine = string(text), row.line
				break
			}
		}
	}
	return fields
}
