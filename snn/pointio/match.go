package pointio

import "slices"

// match is choose for a file whose rows will be compared with opts.Like.
func (s schema) match(p *Points, opts *Options) (chosen []int, id int, err *Error) {
	like := opts.Like
	id, idErr := s.findID(opts.IDColumn)
	bothNamed := len(s.byName) > 0 && slices.ContainsFunc(like.Columns, func(c Column) bool { return c.Name != "" })
	if bothNamed && !opts.asked.OwnColumns {
		if chosen, err = s.findByName(slices.Compact(slices.Clone(like.Columns))); s.dim(chosen) != like.Dim {
			chosen = nil
		}
		if given, _ := s.findAll(opts.Columns); opts.asked.ByPosition && given != nil &&
			!slices.Equal(slices.Sorted(slices.Values(given)), slices.Sorted(slices.Values(chosen))) {
			chosen = nil
		}
		if err != nil && len(opts.Columns) == 0 && s.evident(id) == nil && !opts.asked.ByPosition {
			return nil, -1, err.try(SettingColumns, "with numbers to pair the columns by position")
		}
		// A number means another column here if the order differs.
		if found := s.named(like.IDColumn.Name); len(found) == 1 && id >= 0 && len(s.named(opts.IDColumn)) == 0 {
			id = found[0]
		}
	}
	if chosen == nil {
		if len(opts.Columns) > 0 {
			chosen, err = s.findAll(opts.Columns)
		} else {
			chosen, err = s.byDefault(id)
		}
		switch bare, _ := s.byDefault(-1); {
		case s.dim(chosen) == like.Dim && bothNamed && !opts.asked.OwnColumns && !s.places && len(chosen) > 1 && (p.Format != JSON || !slices.Equal(chosen, s.own)):
			p.note(remark("the columns are named unlike the points', and are paired with them by position"))
		case s.dim(chosen) == like.Dim:
		case s.dim(bare) == like.Dim && !opts.asked.OwnColumns && (!bothNamed || opts.asked.ByPosition):
			chosen = bare
			p.note(remark("the file has just the points' %s, so all are taken, in order", plural(like.Dim, "column")))
		case err != nil:
			return nil, -1, err
		default:
			return nil, -1, fail(ErrColumns, "the rows have %s, but the points have %d", plural(s.dim(chosen), "coordinate"), like.Dim).
				try(SettingColumns, "to choose them")
		}
	}
	idIsCoordinate := slices.Contains(like.Columns, like.IDColumn)
	if idErr != nil || slices.Contains(chosen, id) && !idIsCoordinate {
		id = -1
		p.note(remark("there is no id column %s, so the rows have no labels", quote(opts.IDColumn)))
	}
	return chosen, id, nil
}

func (s schema) findByName(columns []Column) ([]int, *Error) {
	// Names that repeat or are blank are no obstacle if both files agree.
	var chosen []int
	for _, c := range columns {
		if i := c.Number - 1; i >= 0 && i < len(s.fields) && s.fields[i].name == c.Name {
			chosen = append(chosen, i)
		}
	}
	if len(chosen) == len(columns) {
		return chosen, nil
	}
	chosen = nil
	seen := make([]bool, len(s.fields))
	for _, c := range columns {
		found := s.named(c.Name)
		if len(found) != 1 || seen[found[0]] {
			return nil, fail(ErrColumns, "the points' column %s has no single match by name (there are %s)", c, s.list())
		}
		seen[found[0]] = true
		chosen = append(chosen, found[0])
	}
	return chosen, nil
}
