package main

import (
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/cmd/snn/internal/table"
	"github.com/gosnn/gosnn/snn/pointio"
)

// With --rows, the results are the input's own rows.

func (a *app) addRowsFlag(cmd *cobra.Command, what string) {
	cmd.Flags().BoolVar(&a.flags.rows, "rows", false, "write "+what+", with every column")
}

// followInput has standard output take a .npy file if the inputs were such.
func (r *results) followInput(sources ...*source) (err error) {
	if r.format == asNPY || r.app.flags.output != "" && r.app.flags.output != stdio || slices.ContainsFunc(sources, func(s *source) bool { return s.schema.Format != pointio.NPY }) {
		return nil
	}
	if isTerminal(r.app.stdout) {
		return usagef("the rows of a .npy file are binary, and standard output is a terminal: use -o FILE.npy or -o FILE.csv")
	}
	if r.spool, err = os.CreateTemp("", ".snn-*.tmp"); err == nil {
		_ = os.Remove(r.spool.Name()) // where that is not possible yet, commit does it
	}
	r.format = asNPY
	return err
}

// startRows begins a table of the sources' rows side by side, and then some more columns.
func (r *results) startRows(sources []*source, more ...table.Column) error {
	if err := r.followInput(sources...); err != nil {
		return err
	}
	var sides [][]table.Column
	named := r.format != asCSV && r.format != asTSV && r.format != asXLSX
	for _, s := range sources {
		sides = append(sides, table.ColumnsOf(s.table, r.format > asTSV))
		named = named || slices.ContainsFunc(s.table.Names, func(name string) bool { return name != "" })
	}
	var columns []table.Column
	for side, own := range sides {
		for i, column := range own {
			if named && column.Name == "" && len(sides) > 1 {
				column.Name = strconv.Itoa(i + 1)
			}
			if named && len(sides) > 1 && (own[i].Name == "" || slices.Contains(sources[1-side].table.Names, column.Name)) {
				column.Name = [...]string{"query_", "neighbor_"}[side] + column.Name
			}
			columns = append(columns, column)
		}
	}
	for _, column := range more {
		for slices.ContainsFunc(columns, func(c table.Column) bool { return c.Name == column.Name }) {
			column.Name = "snn_" + column.Name
		}
		if !named {
			column.Name = ""
		}
		columns = append(columns, column)
	}
	return r.start(columns...)
}

// row writes the cells of a row of the file.
func (r *results) row(s *source, row int) {
	r.cells = s.table.Cells(r.cells, row)
	for i := range r.cells {
		r.Cell(&r.cells[i])
	}
}

// writeRows writes a table of some rows of the file. Those of an array keep their type in a .npy file.
func (r *results) writeRows(s *source, rows []int) error {
	if err := r.followInput(s); err != nil {
		return err
	}
	write := func(row int) error {
		r.row(s, row)
		return r.EndRow()
	}
	if s.table.Array != nil && r.format == asNPY {
		array := table.NewArray(r.patcher(), s.table.Array.Descr, len(s.table.Names))
		write, r.close = func(row int) error { return array.Row(s.table.Raw(row)) }, array.Close
	} else if err := r.startRows([]*source{s}); err != nil {
		return err
	}
	for _, row := range rows {
		if err := write(row); err != nil {
			return err
		}
	}
	return r.commit()
}
