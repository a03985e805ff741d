package pointio

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"strconv"
)

func isText(head []byte) bool { return bytes.IndexByte(head, 0) < 0 }

// readText reads plain comma-separated values.
func readText(p *Points, r *bufio.Reader, opts *Options) error {
	rows, err := csv.NewReader(r).ReadAll()
	if err != nil || len(rows) == 0 {
		return fail(ErrFormat, "not plain CSV: %v", err)
	}
	fields, first := make([]field, len(rows[0])), 1
	if _, err := strconv.ParseFloat(rows[0][len(fields)-1], 64); err != nil {
		for i, name := range rows[0] {
			fields[i].name = name
		}
		rows, first = rows[1:], 2
	}
	if err := chooseColumns(p, fields, opts); err != nil {
		return err
	}
	p.Float64 = []float64{}
	for i, row := range rows {
		for _, c := range p.Columns {
			v, err := strconv.ParseFloat(row[c.Number-1], 64)
			if err != nil || v-v != 0 {
				return fail(ErrValue, "%s is not a number", quote(row[c.Number-1])).onLine(first + i).in(c)
			}
			p.Float64 = append(p.Float64, v)
		}
		if p.IDColumn.Number > 0 {
			p.Labels = append(p.Labels, row[p.IDColumn.Number-1])
		}
	}
	return nil
}
