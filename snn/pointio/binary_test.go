package pointio_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	npyio "github.com/sbinet/npyio/npy"
	"gonum.org/v1/gonum/mat"

	"github.com/gosnn/gosnn/snn/pointio"
)

var (
	le binary.ByteOrder = binary.LittleEndian
	be binary.ByteOrder = binary.BigEndian
)

func pack[T any](order binary.ByteOrder, values []T) string {
	data, err := binary.Append(nil, order, values)
	if err != nil {
		panic(err)
	}
	return string(data)
}

func npy(descr string, fortran bool, shape, data string) string {
	order := map[bool]string{false: "False", true: "True"}[fortran]
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n", descr, order, shape)
	return "\x93NUMPY\x01\x00" + pack(le, []uint16{uint16(len(header))}) + header + data
}

func vecs[T any](rows ...[]T) string {
	var data string
	for _, row := range rows {
		data += pack(le, []int32{int32(len(row))}) + pack(le, row)
	}
	return data
}

func idx(code byte, shape []uint32, data string) string {
	return string([]byte{0, 0, code, byte(len(shape))}) + pack(be, shape) + data
}

func gzipped(content string) string {
	var buf bytes.Buffer
	w := gzip.NewWriter(&buf)
	_, err := io.WriteString(w, content)
	if err := errors.Join(err, w.Close()); err != nil {
		panic(err)
	}
	return buf.String()
}

func checkType[T any](t *testing.T, descr string, values []T, want []float64, narrow bool) {
	t.Helper()
	for prefix, order := range map[string]binary.ByteOrder{"<": le, ">": be} {
		p := mustRead(t, npy(prefix+descr, false, fmt.Sprintf("(%d,)", len(values)), pack(order, values)), options{})
		got, err := pointio.Values[float64](p)
		if err != nil || !slices.Equal(got, want) || p.Dim != 1 || (p.Float32 != nil) != narrow || (p.Float64 != nil) == narrow {
			t.Errorf("%s%s: got %+v, %v, want %v", prefix, descr, p, err, want)
		}
	}
}

func TestNPYTypes(t *testing.T) {
	checkType(t, "b1", []bool{true, false}, []float64{1, 0}, true)
	checkType(t, "u1", []uint8{255, 1}, []float64{255, 1}, true)
	checkType(t, "i1", []int8{-128, 1}, []float64{-128, 1}, true)
	checkType(t, "u2", []uint16{65535, 1}, []float64{65535, 1}, true)
	checkType(t, "i2", []int16{-32768, 1}, []float64{-32768, 1}, true)
	checkType(t, "u4", []uint32{1<<32 - 1, 1}, []float64{1<<32 - 1, 1}, false)
	checkType(t, "i4", []int32{-1<<24 - 1, 1}, []float64{-1<<24 - 1, 1}, false)
	checkType(t, "u8", []uint64{1 << 63, 1<<53 - 1}, []float64{1 << 63, 1<<53 - 1}, false)
	checkType(t, "i8", []int64{-1 << 63, 1<<53 + 2}, []float64{-1 << 63, 1<<53 + 2}, false)
	checkType(t, "f2", []uint16{0x3c00, 0xc100, 0x7bff, 0x0400, 0x83ff, 1, 0}, []float64{1, -2.5, 65504, 0x1p-14, -1023 * 0x1p-24, 0x1p-24, 0}, true)
	checkType(t, "f4", []float32{0.1, -2}, []float64{float64(float32(0.1)), -2}, true)
	checkType(t, "f8", []float64{0.1, -1e300}, []float64{0.1, -1e300}, false)
}

var (
	six      = pack(le, []float32{1, 2, 3, 4, 5, 6})
	sixNPY   = npy("<f4", false, "(2, 3)", six)
	withNaN  = npy("<f8", false, "(3, 2)", pack(le, []float64{1, 2, 3, math.NaN(), 5, 6}))
	hugeInts = npy("<i8", false, "(1, 2)", pack(le, []int64{7, 1<<53 + 1}))
)

var goodArrays = []goodCase{
	{"npy", sixNPY, options{}, "[1 2 3] [4 5 6]", ""},
	{"Fortran order", npy("<f4", true, "(2, 3)", six), options{}, "[1 3 5] [2 4 6]", ""},
	{"no rows", npy("<f4", false, "(0, 3)", ""), options{}, "", ""},
	{"version 3", "\x93NUMPY\x03\x00\x36\x00\x00\x00" + `{"shape":(1L,),"fortran_order":False,"descr":"|u1"}  ` + "\n\x09", options{}, "[9]", ""},
	{"columns", sixNPY, options{Columns: []string{"3", "2"}, IDColumn: "1"}, `[3 2] [6 5] ["1" "4"]`, ""},
	{"skip NaN", withNaN, options{SkipIncomplete: true}, "[1 2] [5 6] rows [0 2]", ""},
	{"unused huge integers", hugeInts, columns("1"), "[7]", ""},
	{"fvecs", vecs([]float32{1.5, 2}, []float32{-3, 4.25}), options{Format: pointio.Fvecs}, bare, ""},
	{"bvecs", vecs([]uint8{1, 255}), options{Format: pointio.Bvecs}, "[1 255]", ""},
	{"ivecs", vecs([]int32{-1, 1<<24 + 1}), options{Format: pointio.Ivecs}, "[-1 1.6777217e+07]", ""},
	{"IDX images", idx(0x08, []uint32{2, 1, 2}, "\x01\x02\x03\xff"), options{}, "[1 2] [3 255]", ""},
	{"IDX floats", idx(0x0d, []uint32{2}, pack(be, []float32{1.5, 2})), options{}, "[1.5] [2]", ""},
	{"gzipped npy", gzipped(sixNPY), options{}, "[1 2 3] [4 5 6]", ""},
	{"gzip members", gzipped(clean[:7]) + gzipped(clean[7:]), options{}, named, ""},
}

func TestBinary(t *testing.T) { checkGood(t, goodArrays) }

func TestBinaryErrors(t *testing.T) {
	fvecs := options{Format: pointio.Fvecs}
	badSum := []byte(gzipped(npy("|u1", false, "(2000,)", strings.Repeat("a", 2000))))
	badSum[len(badSum)-5] ^= 1
	checkBad(t, []badCase{
		{"NaN", withNaN, options{}, pointio.ErrValue, "f: column 2: row 1 has NaN; use Options.SkipIncomplete"},
		{"float16 infinity", npy("<f2", false, "(1,)", "\x00\xfc"), options{}, pointio.ErrValue, "-Inf"},
		{"huge integer", hugeInts, options{SkipIncomplete: true}, pointio.ErrInexact, "column 2: row 0"},
		{"largest int64", npy("<i8", false, "(1,)", pack(le, []int64{math.MaxInt64})), options{}, pointio.ErrInexact, "2^53"},
		{"largest uint64", npy("<u8", false, "(1,)", pack(le, []uint64{math.MaxUint64})), options{}, pointio.ErrInexact, "2^53"},
		{"complex", npy("<c8", false, "(1,)", six), options{}, pointio.ErrFormat, `"<c8"`},
		{"pickle", npy("|O", false, "(1,)", six), options{}, pointio.ErrFormat, `"|O"`},
		{"three axes", npy("<f4", false, "(1, 2, 3)", six), options{}, pointio.ErrFormat, "reshape"},
		{"no columns", npy("<f4", false, "(5, 0)", ""), options{}, pointio.ErrEmpty, "no columns"},
		{"two arrays", sixNPY + sixNPY, options{}, pointio.ErrFormat, "more data"},
		{"many rows", npy("<f4", false, "(4294967296, 1)", ""), options{}, pointio.ErrTooLarge, "rows"},
		{"many values", npy("<f4", false, "(2000000000, 1000)", ""), options{}, pointio.ErrTooLarge, "values"},
		{"false claim", npy("<f4", true, "(200000000, 1)", six), options{}, pointio.ErrFormat, "cut short"},
		{"long header", "\x93NUMPY\x02\x00\xff\xff\xff\xff", options{}, pointio.ErrTooLarge, "header"},
		{"wrapping shape", idx(0x08, []uint32{1, 1 << 31, 1 << 31, 4}, ""), options{}, pointio.ErrTooLarge, "columns"},
		{"ragged", vecs([]float32{1, 2}, []float32{3}), fvecs, pointio.ErrFormat, "row 1 claims 1"},
		{"text as fvecs", clean, fvecs, pointio.ErrTooLarge, "Options.Format"},
		{"unnamed vecs", vecs([]float32{1.1, 2.1}), options{}, pointio.ErrAmbiguous, "Options.Format"},
		{"checksum", string(badSum), options{}, pointio.ErrFormat, "gzip"},
		{"HDF5", "\x89HDF\r\n\x1a\n", options{}, pointio.ErrFormat, "HDF5"},
		{"xlsx", "PK\x03\x04\x14", options{}, pointio.ErrFormat, ".xlsx"},
	})
}

func TestEveryTruncationFails(t *testing.T) {
	for format, content := range map[pointio.Format]string{
		pointio.NPY:   sixNPY,
		pointio.IDX:   idx(0x0b, []uint32{1, 2}, "abcd"),
		pointio.Fvecs: vecs([]float32{1, 2}),
		pointio.Text:  gzipped(strings.Repeat(clean[4:], 100)),
	} {
		for n := range len(content) {
			if p, err := read(content[:n], options{Format: format}); err == nil {
				t.Errorf("%s cut to %d bytes gave %d points", format, n, p.Len())
			}
		}
	}
}

func TestReadFile(t *testing.T) {
	write := func(name, content string) string {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	p, err := pointio.ReadFile(write("a.BVECS.gz", gzipped(vecs([]uint8{1, 2}))), options{})
	if err != nil || p.Format != pointio.Bvecs || summary(p) != "[1 2]" {
		t.Errorf("got %+v, %v", p, err)
	}
	_, err = pointio.ReadFile(write("a.npy", npy("<f4", false, "(1000, 3)", six)), options{})
	if !errors.Is(err, pointio.ErrFormat) || !strings.Contains(err.Error(), "claims 1000 x 3") {
		t.Errorf("false claim: got %v", err)
	}
	if _, err = pointio.ReadFile(filepath.Join(t.TempDir(), "absent"), options{}); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("absent file: got %v", err)
	}
}

func TestValues(t *testing.T) {
	p := mustRead(t, sixNPY, options{})
	if got, err := pointio.Values[float32](p); err != nil || &got[0] != &p.Float32[0] {
		t.Errorf("float32 values were copied, or %v", err)
	}
	if got, err := pointio.Values[float32](mustRead(t, clean, options{})); err != nil || !slices.Equal(got, []float32{1.5, 2, -3, 4.25}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, text := range []string{"0.1", "1e300", "16777217"} {
		if _, err := pointio.Values[float32](mustRead(t, text, options{})); !errors.Is(err, pointio.ErrInexact) {
			t.Errorf("narrowing %s: got %v", text, err)
		}
	}
}

// checkWritten reads our output with an independent library.
func checkWritten[T float32 | float64 | int32 | int64](t *testing.T, data []T, shape ...int) {
	t.Helper()
	var buf bytes.Buffer
	if err := pointio.WriteNPY(&buf, data, shape...); err != nil {
		t.Fatal(err)
	}
	if start := buf.Len() - binary.Size(data); start%64 != 0 {
		t.Errorf("values start at byte %d", start)
	}
	r, err := npyio.NewReader(&buf)
	if err != nil {
		t.Fatal(err)
	}
	var got []T
	if err := r.Read(&got); err != nil || !slices.Equal(got, data) || !slices.Equal(r.Header.Descr.Shape, shape) {
		t.Errorf("%T: read back %d values in shape %v, %v", data, len(got), r.Header.Descr.Shape, err)
	}
}

func TestWriteNPY(t *testing.T) {
	long := make([]float64, 20_000)
	for i := range long {
		long[i] = float64(i) / 3
	}
	checkWritten(t, long, 10_000, 2)
	checkWritten(t, []float32{0.1, -2}, 1, 2)
	checkWritten(t, []int32{-1, 2}, 2)
	checkWritten(t, []int64{math.MaxInt64, -1}, 2, 1)
	for _, shape := range [][]int{{3}, {-1, -2}, {2, 0}} {
		if err := pointio.WriteNPY(io.Discard, []int{1, 2}, shape...); !errors.Is(err, pointio.ErrOption) {
			t.Errorf("shape %v: got %v", shape, err)
		}
	}
	r, w := io.Pipe()
	_ = r.Close()
	if err := pointio.WriteNPY(w, long); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("closed pipe: got %v", err)
	}
}

func TestReadsAnotherWriter(t *testing.T) {
	var buf bytes.Buffer
	if err := npyio.Write(&buf, mat.NewDense(2, 2, []float64{1.5, 2, -3, 4.25})); err != nil {
		t.Fatal(err)
	}
	if got := summary(mustRead(t, buf.String(), options{})); got != bare {
		t.Error(got)
	}
}
