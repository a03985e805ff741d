package snn_test

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/indexfile"
)

func fileBytes[T snn.Float](t testing.TB, ix *snn.Index[T]) []byte {
	t.Helper()
	var file bytes.Buffer
	if n, err := ix.WriteTo(&file); err != nil || n != int64(file.Len()) {
		t.Fatalf("WriteTo wrote %d bytes, and returned %d, %v", file.Len(), n, err)
	}
	return file.Bytes()
}

func TestSaveAndLoad(t *testing.T) { bothTypes(t, testSaveAndLoad[float32], testSaveAndLoad[float64]) }

func testSaveAndLoad[T snn.Float](t *testing.T) {
	path := filepath.Join(t.TempDir(), "index.snn")
	for i, s := range everySpace(2) {
		rng := seeded(i)
		m := newModel(s, draw[T](rng, s, clustersShape, 0, 70))
		saved := m.build(t, snn.WithMethod(bothMethods[i%2]))
		m.addBoth(t, saved, admit[T](s, []float64{math.Copysign(0, -1), limitsOf[T]().tiny, 1, 2}))
		m.removeBoth(t, saved, 0, 33, 71)
		noError(t, saved.Save(path))
		loaded, err := snn.Load[T](path, snn.WithMethod(bothMethods[1-i%2]))
		noError(t, err)
		if !bytes.Equal(fileBytes(t, loaded), fileBytes(t, saved)) {
			t.Errorf("%v: the bytes depend on the method or on the history", s)
		}
		m.addBoth(t, loaded, m.row(0))
		m.removeBoth(t, loaded, 34)
		m.exam(t, loaded, m.data[:4]).check(t, loaded)
	}
}

func TestIndexesFollowEachOtherInAStream(t *testing.T) {
	models := []*model[float32]{uniformModel(9, 3), uniformModel(0, 50), uniformModel(1, 1)}
	var stream bytes.Buffer
	for _, m := range models {
		stream.Write(fileBytes(t, m.build(t)))
	}
	for _, m := range models {
		ix, err := snn.Read[float32](&stream)
		noError(t, err)
		m.checkContents(t, ix)
	}
}

// The files in testdata/v1 are kept for good. Add to them, and never rewrite one.
func TestVersion1Files(t *testing.T) {
	ids, period := []int{0, 2, 5}, []float64{10, 0}
	points := []float64{1.5, -2, 0.1, 170, -80, 1e-30}
	for _, s := range everySpace(2) {
		name := s.metric.String()
		if s.period != nil {
			name, s.period = "periodic-"+name, period
		}
		if s.metric%2 == 0 {
			checkFixture(t, name+"-float64.snn", &model[float64]{s, points, ids, 7})
		} else {
			checkFixture(t, name+"-float32.snn", &model[float32]{s, convert[float32](points), ids, 7})
		}
	}
	checkFixture(t, "empty.snn", &model[float32]{space: space{dim: 5}, nextID: 3})
	checkFixture(t, "optional-sections.snn", &model[float64]{space{dim: 2}, points, ids, 7})
}

func checkFixture[T snn.Float](t *testing.T, name string, m *model[T]) {
	t.Run(name, func(t *testing.T) {
		ix, err := snn.Load[T](filepath.Join("testdata", "v1", name))
		noError(t, err)
		m.exam(t, ix, draw[T](seeded(1), m.space, uniformShape, 0, 1)).check(t, ix)
	})
}

func TestLoadOptions(t *testing.T) {
	s := space{2, snn.Manhattan, []float64{1, 2}}
	file := fileBytes(t, newModel(s, []float64{1, 2}).build(t))
	noError(t, errorOf(snn.Read[float64](bytes.NewReader(file), s.options(snn.WithWorkers(1))...)))
	for name, opt := range map[string]snn.Option{
		"another metric":   snn.WithMetric(snn.Euclidean),
		"another period":   snn.WithPeriod([]float64{1, 3}),
		"no period":        snn.WithPeriod([]float64{0, 0}),
		"negative workers": snn.WithWorkers(-1),
	} {
		_, err := snn.Read[float64](bytes.NewReader(file), opt)
		if !errors.Is(err, snn.ErrOption) || errors.Is(err, snn.ErrCorrupt) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

type fileContents = indexfile.Contents[float64]

// forge returns a file with right checksums, whatever its contents.
func forge(t testing.TB, c fileContents) []byte {
	var file bytes.Buffer
	noError(t, errorOf(indexfile.Write(&file, c)))
	return file.Bytes()
}

func TestUnfitFiles(t *testing.T) {
	onePoint := func(metric uint16, period []float64, p ...float64) []byte {
		return forge(t, fileContents{Metric: metric, Dim: len(p), Period: period, Points: p, IDs: []int{0}, NextID: 1})
	}
	good, flipped := onePoint(0, nil, 1, 2), onePoint(0, nil, 1, 2)
	flipped[bytes.Index(flipped, []byte("PNTS"))+20] ^= 1
	newer, err := os.ReadFile("testdata/version-2-preamble.snn")
	noError(t, err)
	path := filepath.Join(t.TempDir(), "unfit.snn")
	for name, c := range map[string]struct {
		file []byte
		want error
		says string
	}{
		"text":            {[]byte("x,y\n1,2\n"), snn.ErrNotIndex, "not an index"},
		"empty":           {nil, snn.ErrTruncated, "0 bytes"},
		"cut":             {good[:len(good)-1], snn.ErrTruncated, "truncated"},
		"flipped bit":     {flipped, snn.ErrCorrupt, "checksum"},
		"newer":           {newer, snn.ErrVersion, "version 2"},
		"unknown metric":  {onePoint(7, nil, 1, 2), snn.ErrVersion, "metric 7"},
		"float32":         {fileBytes(t, uniformModel(1, 1).build(t)), snn.ErrFloatType, "float32, not float64"},
		"too wide":        {forge(t, fileContents{Dim: snn.MaxDim + 1}), snn.ErrTooLarge, "65536"},
		"NaN":             {onePoint(0, nil, 1, math.NaN()), snn.ErrCorrupt, "row 0, column 1"},
		"zero direction":  {onePoint(1, nil, 0, 0), snn.ErrCorrupt, "row 0"},
		"3-D haversine":   {onePoint(6, nil, 1, 2, 3), snn.ErrCorrupt, ""},
		"negative period": {onePoint(0, []float64{-1}, 1), snn.ErrCorrupt, "period"},
	} {
		noError(t, os.WriteFile(path, c.file, 0o600))
		wantError(t, name, errorOf(snn.Load[float64](path)), c.want, c.says, path)
		wantError(t, name, errorOf(snn.Read[float64](bytes.NewReader(c.file))), c.want, c.says)
	}
	noError(t, os.WriteFile(path, append(good, 0), 0o600))
	wantError(t, "a byte after the end", errorOf(snn.Load[float64](path)), snn.ErrCorrupt)

	ix, missing := uniformModel(1, 1).build(t), filepath.Join(t.TempDir(), "no", "such.snn")
	wantError(t, "Load", errorOf(snn.Load[float64](missing)), fs.ErrNotExist, missing)
	wantError(t, "Save", ix.Save(missing), fs.ErrNotExist, missing)
	wantError(t, "Read", errorOf(snn.Read[float64](nil)), snn.ErrOption)
	wantError(t, "WriteTo", errorOf(ix.WriteTo(nil)), snn.ErrOption)
}

// A long-lived index has ids far beyond its number of points. They must cost nothing.
func TestSparseIDs(t *testing.T) {
	const last = math.MaxInt / 4
	for _, method := range bothMethods {
		m := &model[float64]{space{dim: 1}, []float64{1, 2, 3}, []int{5, last / 2, last}, last + 1}
		file := forge(t, fileContents{Dim: 1, Points: m.data, IDs: m.ids, NextID: m.nextID})
		ix, err := snn.Read[float64](bytes.NewReader(file), snn.WithMethod(method))
		noError(t, err)
		m.addBoth(t, ix, []float64{2.5, 7})
		m.removeBoth(t, ix, m.ids[1])
		m.exam(t, ix, []float64{2}).check(t, ix)
		if got, want := allPairs(t, ix, 0.5), (snn.Pair{I: last, J: last + 1}); len(got) != 1 || got[0] != want {
			t.Errorf("got pairs %v, want %v", got, want)
		}
	}
}

// FuzzLoad gives Read files whose framing is right and whose values are arbitrary.
// Package indexfile fuzzes the framing.
func FuzzLoad(f *testing.F) {
	f.Add(uint8(0), 1.0, 0.0, 1.0, 2.0, -3.0, 1e300, uint16(4), uint32(9))
	f.Add(uint8(6), 0.0, 0.0, 90.0, 2.0, -3.0, 400.0, uint16(1), uint32(2))
	f.Fuzz(func(t *testing.T, metric uint8, period0, period1, a, b, c, d float64, id uint16, nextID uint32) {
		contents := fileContents{
			Metric: uint16(metric % 8), Dim: 2, Period: []float64{period0, period1},
			Points: []float64{a, b, c, d}, IDs: []int{0, int(id)}, NextID: int(nextID >> 1),
		}
		ix, err := snn.Read[float64](bytes.NewReader(forge(t, contents)))
		if errors.Is(err, snn.ErrCorrupt) || errors.Is(err, snn.ErrVersion) {
			return
		}
		noError(t, err)
		m := &model[float64]{space{2, ix.Metric(), ix.Period()}, contents.Points, contents.IDs, contents.NextID}
		m.exam(t, ix, contents.Points).check(t, ix)
	})
}
