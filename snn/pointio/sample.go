package pointio

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/gosnn/gosnn/snn/pointio/internal/number"
	"github.com/gosnn/gosnn/snn/pointio/internal/record"
)

// The sample grows from its first size until it has enough rows of numbers.
const (
	firstSampleBytes = 64 << 10
	maxSampleBytes   = 4 * maxLineBytes
	maxSampleRows    = 20_000
	maxSampleCells   = 5 * maxColumns
	enoughRows       = 16
)

type cellKind uint8

const (
	emptyCell cellKind = iota
	missingCell
	numberCell
	textCell
)

func classify(cell []byte) cellKind {
	if _, _, ok := number.Parse(cell); ok {
		return numberCell
	}
	cell, _ = toUTF8(cell)
	if cell = number.Tidy(cell); len(cell) == 0 {
		return emptyCell
	}
	if _, _, ok := number.Parse(cell); ok || isGrouped(cell) {
		return numberCell
	}
	if number.IsMissing(cell) {
		return missingCell
	}
	return textCell
}

func isGrouped(cell []byte) bool {
	_, point := number.ParseGrouped(cell, '.')
	_, comma := number.ParseGrouped(cell, ',')
	return point || comma
}

// marking is how much a row's first cell makes it look like a comment.
type marking uint8

const (
	unmarked     marking = iota
	maybeComment         // or a label, such as #ff0000
	sureComment
)

func markingOf(s *record.Scanner) marking {
	if !s.Marked || number.IsSpreadsheetError(s.Cells[0]) {
		return unmarked
	}
	if rest := bytes.TrimLeft(s.Cells[0], commentMarks); len(rest) == 0 || rest[0] == ' ' || rest[0] == '\t' {
		return sureComment
	}
	return maybeComment
}

// isCommentedOut reports whether a row is a comment even if it is whole, as "# Paris,1,2" is. People do not
// comment out the rows of a workbook, nor those with a vector, whose texts may well start so.
func (o *Options) isCommentedOut(s *record.Scanner) bool {
	return markingOf(s) == sureComment && len(bytes.Trim(s.Cells[0], commentMarks)) > 0 && !o.isSheet &&
		!slices.ContainsFunc(s.Cells, func(cell []byte) bool { return !o.asked.Hashes && o.widthOf(cell) > 0 })
}

const commentMarks = "#%/"

// sampleRow is a row that is not empty.
type sampleRow struct {
	commentedOut bool
	line, next   int // its first line, and the one after its last
	marking      marking
	cells        []string
	kinds        []cellKind
}

func (r *sampleRow) has(kind cellKind) bool { return slices.Contains(r.kinds, kind) }

func (r *sampleRow) count(kind cellKind) int {
	n := 0
	for _, k := range r.kinds {
		n += oneIf(k == kind)
	}
	return n
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

// filled counts the cells that are not empty.
func (r *sampleRow) filled() int { return len(r.kinds) - r.count(emptyCell) }

// width leaves out the empty cells at the end.
func (r *sampleRow) width() int {
	n := len(r.kinds)
	for n > 0 && r.kinds[n-1] == emptyCell {
		n--
	}
	return n
}

// sample is the top of a file as one delimiter splits it.
type sample struct {
	delimiter byte
	rows      []*sampleRow
	body      []*sampleRow // those with numbers and the commonest number of cells
	full      bool         // it reached a limit on its size
	err       error        // why it ended early
}

func takeSample(s *record.Scanner, delimiter byte, opts *Options) *sample {
	sm := &sample{delimiter: delimiter}
	s.SetDelimiter(delimiter)
	for cells := 0; !sm.full; sm.full = len(sm.rows) >= maxSampleRows || cells >= maxSampleCells {
		if err := s.Scan(); err != nil {
			if !errors.Is(err, io.EOF) {
				sm.err = scanError(err, s.Line)
			}
			break
		}
		if isEmptyRow(s.Cells) {
			continue
		}
		row := &sampleRow{line: s.Line, next: s.Next, marking: markingOf(s), commentedOut: opts.isCommentedOut(s)}
		for _, cell := range s.Cells {
			kind := classify(cell)
			// A whole line such as 1,234 or 1 234 is two numbers before it is one.
			if delimiter == record.None && kind == numberCell {
				if _, mark, ok := number.Parse(number.Tidy(cell)); !ok || mark == ',' && opts.Decimal != ',' {
					kind = textCell
				}
			}
			if opts.widthOf(cell) > 0 {
				kind = numberCell
			}
			row.cells, row.kinds = append(row.cells, string(cell)), append(row.kinds, kind)
		}
		if row.filled() > 0 {
			sm.rows = append(sm.rows, row)
		}
		cells += len(row.cells)
	}
	if sm.findBody(unmarked); sm.body == nil {
		sm.findBody(maybeComment)
	}
	if sm.body == nil && delimiter != record.Blanks {
		if sm.findBody(sureComment); sm.body != nil && !sm.hasMarkedLabels() {
			sm.body = nil
		}
	}
	return sm
}

// hasMarkedLabels reports whether a body of seeming comments is a table of labels such as "# Title" under a plain header.
func (sm *sample) hasMarkedLabels() bool {
	first := sm.body[0]
	return !first.commentedOut && sm.hasNames() && sm.rows[slices.Index(sm.rows, first)-1].marking == unmarked &&
		classify([]byte(strings.TrimLeft(first.cells[0], commentMarks))) == textCell
}

func (sm *sample) findBody(m marking) {
	byCells := map[int][]*sampleRow{}
	votes := map[int]int{}
	best := 0
	for i, row := range sm.rows {
		if row.marking != m || !row.has(numberCell) {
			continue
		}
		n := len(row.cells)
		byCells[n] = append(byCells[n], row)
		votes[n] += 2
		if i > 0 && len(sm.rows[i-1].cells) == n && !sm.rows[i-1].has(numberCell) {
			votes[n]++ // a header breaks a tie
		}
		if votes[n] > votes[best] || votes[n] == votes[best] && n > best {
			best = n
		}
	}
	sm.body = byCells[best]
}

// score is how much of the text the delimiter turns into a table of numbers.
func (sm *sample) score() int {
	if sm.body == nil || len(sm.body[0].cells) == 1 && sm.delimiter != record.None {
		return 0
	}
	size := 0
	for _, row := range sm.body {
		for j, kind := range row.kinds {
			if kind == numberCell {
				size += len(row.cells[j])
			}
		}
	}
	return size
}

// textPerRow is the median number of text cells in a row of the body.
func (sm *sample) textPerRow() int {
	counts := make([]int, len(sm.body))
	for i, row := range sm.body {
		counts[i] = row.count(textCell)
	}
	slices.Sort(counts)
	return counts[(len(counts)-1)/2]
}

// hasNames reports whether a row without numbers, of the body's size, precedes the body.
func (sm *sample) hasNames() bool {
	i := slices.Index(sm.rows, sm.body[0])
	return i > 0 && len(sm.rows[i-1].cells) == len(sm.body[0].cells) && !sm.rows[i-1].has(numberCell)
}

// beats reports whether sm's delimiter is likelier than that of an earlier candidate.
func (sm *sample) beats(other *sample) bool {
	if sm.score() <= other.score() {
		return false
	}
	// Labels such as "Site 12" hold both blanks and numbers.
	if sm.delimiter == record.Blanks && other.score() > 0 && sm.textPerRow() > 0 && 2*len(other.body) >= len(sm.body) {
		if sm.hasNames() != other.hasNames() {
			return sm.hasNames()
		}
		return sm.textPerRow() < other.textPerRow()
	}
	return true
}

// sampleTable samples the text ahead of s with the delimiter that suits it best.
func sampleTable(s *record.Scanner, opts *Options) (*sample, error) {
	candidates, err := delimiterCandidates(s, opts)
	if err != nil {
		return nil, err
	}
	for size := firstSampleBytes; ; size *= 4 {
		var best *sample
		var failure error
		last := size >= maxSampleBytes
		for _, delimiter := range candidates {
			preview, all, err := s.Preview(size)
			if err != nil {
				return nil, err
			}
			sm := takeSample(preview, delimiter, opts)
			last = last || all || errors.Is(sm.err, ErrTooLarge)
			if failure == nil {
				failure = sm.err
			}
			if best == nil || sm.beats(best) {
				best = sm
			}
		}
		found := best.score() > 0 || len(candidates) == 1 && best.body != nil
		switch {
		case found && (last || best.full || len(best.body) >= enoughRows && best.body[0].marking == unmarked):
			return best, nil
		case !last && !best.full:
		case failure != nil:
			return nil, failure
		default:
			return nil, noNumbers(best)
		}
	}
}

// delimiterCandidates lists the delimiters to try, likeliest first. It consumes
// the line "sep=;" by which a file tells Excel its delimiter.
func delimiterCandidates(s *record.Scanner, opts *Options) ([]byte, error) {
	candidates := []byte{'\t', ';', ',', '|', record.Blanks, record.None}
	preview, _, err := s.Preview(firstSampleBytes)
	if err != nil {
		return nil, err
	}
	preview.SetDelimiter('=')
	if preview.Scan() == nil && len(preview.Cells) == 2 && bytes.EqualFold(preview.Cells[0], []byte("sep")) {
		if named := preview.Cells[1]; len(named) <= 1 && strings.Contains(delimiters, string(named)) {
			if len(named) == 1 { // a tab is lost as a blank, and left to detection
				candidates = []byte{named[0]}
			}
			if err := s.SkipTo(preview.Next); err != nil {
				return nil, scanError(err, s.Line)
			}
		}
	}
	if opts.Delimiter != 0 {
		candidates = []byte{byte(opts.Delimiter)}
	}
	return candidates, nil
}

func noNumbers(sm *sample) error {
	rows := 0
	for _, row := range sm.rows {
		if row.marking != sureComment {
			rows++
		}
	}
	if rows <= 1 && !sm.full {
		return fail(ErrEmpty, "the file has no rows of numbers")
	}
	return fail(ErrFormat, "no rows of numbers were found up to here").onLine(sm.rows[len(sm.rows)-1].line).
		try(SettingDelimiter, "if the columns have an unusual delimiter").
		try(SettingSkipLines, "if the table starts further down")
}
