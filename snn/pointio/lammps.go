package pointio

import (
	"regexp"
	"slices"

	"github.com/gosnn/gosnn/internal/formats"
)

// The format is specified in the LAMMPS manual, under "dump command" and "Triclinic (non-orthogonal) simulation boxes".

var lammpsStart = regexp.MustCompile(`\A\s*ITEM: (TIMESTEP|TIME|UNITS|NUMBER OF ATOMS)\s`)

type lammpsFile struct {
	lines
	box    *box
	origin [3]float64
}

func openLAMMPS(c *collector, src source) (*typedTable, error) {
	f := &lammpsFile{lines: lines{r: src.Reader}}
	atoms, end, err := f.frames(src, c.opts.Frame, f.readHeader)
	if err != nil {
		return nil, err
	}
	var fields []formats.Field
	for _, name := range f.words[2:] {
		fields = append(fields, formats.Field{Name: string(name)})
	}
	given, t := len(fields), &typedTable{box: f.box, line: &f.line}
	var scaled []int
	for _, suffix := range []string{"", "u", "s", "su"} {
		if t.coordinates = fieldsNamed(fields, "x"+suffix, "y"+suffix, "z"+suffix); t.coordinates == nil {
			t.coordinates = fieldsNamed(fields, "x"+suffix, "y"+suffix)
		}
		if t.coordinates != nil && suffix != "" && suffix != "u" {
			scaled, t.coordinates = t.coordinates, nil
			for i := range scaled {
				fields, t.coordinates = append(fields, formats.Field{Name: "xyz"[i : i+1]}), append(t.coordinates, len(fields))
			}
		}
		if t.coordinates != nil {
			break
		}
	}
	if t.coordinates == nil && len(c.opts.Columns) == 0 || scaled != nil && f.box == nil {
		return nil, fail(ErrColumns, "the atoms have no x and y, plain, unwrapped or scaled to a box").onLine(f.line)
	}
	t.Table = sequence(fields, atoms, counted(atoms, func() ([]formats.Cell, error) {
		if err := f.next(); err != nil {
			return nil, err
		}
		cells, err := f.row(given)
		if err == nil && scaled != nil {
			f.cells = f.appendUnscaled(cells, scaled)
		}
		return f.cells, err
	}, end))
	return t, nil
}

// appendUnscaled adds the coordinates that fractions of the box stand for, or empty cells.
func (f *lammpsFile) appendUnscaled(cells []formats.Cell, scaled []int) []formats.Cell {
	place, kind := f.origin, formats.Number
	for i, column := range scaled {
		fraction, err := scalarOf(&cells[column], false)
		if err != nil {
			kind = formats.Empty
		}
		for j := range place {
			place[j] += float64(fraction * f.box.vectors[i][j]) // the conversion forbids fusing
		}
	}
	for _, x := range place[:len(scaled)] {
		cells = append(cells, formats.Cell{Kind: kind, Number: x})
	}
	return cells
}

// readHeader reads up to the line that names a frame's columns.
func (f *lammpsFile) readHeader() (atoms int64, err error) {
	if err := f.nextFilled(); err != nil {
		return 0, err
	}
	for atoms, f.box = -1, nil; !f.is("ITEM:", "ATOMS") || atoms < 0; {
		switch {
		case f.is("ITEM:", "NUMBER", "OF", "ATOMS"):
			if err = f.nextFilled(); err == nil {
				atoms, err = f.count(0)
			}
		case f.is("ITEM:", "BOX", "BOUNDS"):
			err = f.readBox()
		case f.is("ITEM:", "TIMESTEP"), f.is("ITEM:", "TIME"), f.is("ITEM:", "UNITS"):
			err = f.nextFilled()
		default:
			err = f.malformed("an item of a dump of atoms")
		}
		if err == nil {
			err = f.nextFilled()
		}
		if err != nil {
			return 0, cutShort(err, "a frame's header")
		}
	}
	return atoms, nil
}

func (f *lammpsFile) readBox() error {
	b, width := new(box), 2
	switch {
	case f.is("ITEM:", "BOX", "BOUNDS", "xy"):
		width = 3
	case f.is("ITEM:", "BOX", "BOUNDS", "abc"):
		width = 4
	}
	for i, flag := range f.words[max(3, len(f.words)-3):] {
		b.periodic[i] = string(flag) == "pp"
	}
	var rows [3][4]float64
	for i := range rows {
		if err := f.nextFilled(); err != nil {
			return err
		}
		if copy(rows[i][:], finiteNumbers(f.words)) != width {
			return f.malformed("a line of a box")
		}
		b.vectors[i], f.origin[i] = [3]float64(rows[i][:3]), rows[i][3]
	}
	if f.box = b; width == 4 {
		return nil
	}
	// The bounds are those of an upright box around the tilted one.
	xy, xz, yz := rows[0][2], rows[1][2], rows[2][2]
	b.vectors = [3][3]float64{{}, {xy}, {xz, yz}}
	for i, tilts := range [3][]float64{{0, xy, xz, xy + xz}, {0, yz}, {0}} {
		f.origin[i] = rows[i][0] - slices.Min(tilts)
		b.vectors[i][i] = rows[i][1] - slices.Max(tilts) - f.origin[i]
	}
	return nil
}
