package pointio_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/gosnn/gosnn/snn/pointio"
)

func second[T any](_ T, err error) error { return err }

func TestNilAndZeroArguments(t *testing.T) {
	like := func(p *pointio.Points) error { return second(read(clean, options{Like: p})) }
	for name, c := range map[string]struct{ got, want error }{
		"nil reader":       {second(pointio.Read(nil, "", options{})), pointio.ErrOption},
		"nil file":         {second(pointio.Read((*os.File)(nil), "", options{})), fs.ErrInvalid},
		"empty reader":     {second(pointio.Read(new(strings.Reader), "", options{})), pointio.ErrEmpty},
		"empty path":       {second(pointio.ReadFile("", options{})), fs.ErrNotExist},
		"empty column":     {second(read(clean, options{Columns: []string{""}})), pointio.ErrColumns},
		"like zero":        {like(&pointio.Points{}), pointio.ErrOption},
		"like only a Dim":  {like(&pointio.Points{Dim: 2}), nil},
		"like zero column": {like(&pointio.Points{Dim: 2, Columns: make([]pointio.Column, 2)}), nil},
		"nil points":       {second(pointio.Values[float32](nil)), pointio.ErrOption},
		"zero points":      {second(pointio.Values[float64](&pointio.Points{})), nil},
		"no Dim or rows":   {second(pointio.Values[float32](&pointio.Points{Float64: []float64{0.1}, Rows: []int{}})), pointio.ErrInexact},
		"nil writer":       {pointio.WriteNPY(nil, []int{1}), pointio.ErrOption},
		"nil data":         {pointio.WriteNPY[float32](io.Discard, nil), nil},
		"zero shape":       {pointio.WriteNPY[float32](io.Discard, nil, 0, 0), nil},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestNilAndZeroReceivers(t *testing.T) {
	for _, c := range []struct {
		p   *pointio.Points
		row int
	}{{nil, -1}, {&pointio.Points{}, 0}, {&pointio.Points{Rows: []int{}}, -1}} {
		if n, row := c.p.Len(), c.p.Row(0); n != 0 || row != c.row {
			t.Errorf("%+v: Len %d and Row %d, want 0 and %d", c.p, n, row, c.row)
		}
	}
	var e pointio.Error
	if e.Error() != "" || e.Explain(nil) != "" || e.Unwrap() != nil || e.Column.String() != "0" {
		t.Errorf("the zero Error is %q", e.Error())
	}
}
