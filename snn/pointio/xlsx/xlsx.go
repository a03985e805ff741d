// Package xlsx lets package pointio read Excel workbooks. Import it for that effect alone:
//
//	import _ "github.com/gosnn/gosnn/snn/pointio/xlsx"
package xlsx

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gosnn/gosnn/internal/formats"
)

func init() { formats.Workbook = open }

// maxUnzipped refuses at once an archive that claims more than a full sheet of the widest rows would take.
const maxUnzipped = 4 << 30

func open(f formats.File, number int) (_ io.ReadCloser, chosen int, names []string, err error) {
	book, err := excelize.OpenReader(f, excelize.Options{UnzipSizeLimit: maxUnzipped})
	if err != nil {
		return nil, 0, nil, err
	}
	names = book.GetSheetList()
	for i := len(names); i > 0; i-- {
		if visible, _ := book.GetSheetVisible(names[i-1]); visible {
			chosen = i
		}
	}
	s := &sheet{book: book}
	if chosen = cmp.Or(number, chosen, 1); chosen > len(names) {
		err = errors.New("no such sheet")
	} else if s.stored, err = book.Rows(names[chosen-1]); err == nil {
		s.shown, err = book.Rows(names[chosen-1])
	}
	if err != nil {
		return nil, 0, names, errors.Join(err, s.Close())
	}
	s.csv = csv.NewWriter(&s.text)
	return s, chosen, names, nil
}

// sheet reads as comma-separated text. Numbers have all their stored digits, and dates are as Excel shows them.
type sheet struct {
	book          *excelize.File
	stored, shown *excelize.Rows
	csv           *csv.Writer
	text          bytes.Buffer
	// width is that of the widest row so far. A row's empty cells at the end are not stored.
	width int
}

var dateOrTruth = regexp.MustCompile(`^(\d+[-/.]\w+[-/.]\d+.*|\d+:\d\d.*|\d+-[A-Z][a-z]+|[A-Z][a-z]+-\d+|TRUE|FALSE)$`)

// isZeroPadded reports whether a number is shown as a code, as 501 is by a zip code's 00501.
func isZeroPadded(shown, stored string) bool {
	zeros, found := strings.CutSuffix(shown, stored)
	return found && stored != "" && strings.Trim(zeros, "0") == ""
}

func (s *sheet) Read(p []byte) (int, error) {
	const rowsAtATime = 1000
	if s.text.Len() > 0 {
		return s.text.Read(p)
	}
	var rows [][]string
	for len(rows) < rowsAtATime && s.stored.Next() && s.shown.Next() {
		row, err := s.stored.Columns(excelize.Options{RawCellValue: true})
		shown, shownErr := s.shown.Columns()
		if err := cmp.Or(err, shownErr); err != nil {
			return 0, err
		}
		for i, cell := range shown[:min(len(shown), len(row))] {
			if cell != row[i] && (dateOrTruth.MatchString(cell) || isZeroPadded(cell, row[i])) {
				row[i] = cell
			}
		}
		rows, s.width = append(rows, row), max(s.width, len(row))
	}
	for i, row := range rows {
		if len(row) > 0 {
			rows[i] = append(row, make([]string, s.width-len(row))...)
		}
	}
	if err := cmp.Or(s.stored.Error(), s.csv.WriteAll(rows)); err != nil {
		return 0, err
	}
	return s.text.Read(p)
}

func (s *sheet) Close() error {
	for _, rows := range []*excelize.Rows{s.stored, s.shown} {
		if rows != nil {
			_ = rows.Close() // only read
		}
	}
	return s.book.Close()
}
