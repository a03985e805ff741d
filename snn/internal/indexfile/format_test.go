package indexfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// A part is a section for assemble. A nonzero claim replaces its true length.
type part struct {
	tag     string
	payload []byte
	claim   uint64
}

// assemble builds a file from the words of docs/index-format.md, sharing no code with Write.
func assemble(version uint32, parts ...part) []byte {
	var file, covered []byte
	checked := func(p []byte) {
		covered = append(covered, p...)
		file = append(append(file, p...), pack(crc32.ChecksumIEEE(covered))...)
	}
	checked(pack([]byte("\x89SNN\r\n\x1a\n"), version))
	for _, p := range parts {
		checked(pack([]byte(p.tag), max(p.claim, uint64(len(p.payload)))))
		checked(p.payload)
	}
	return file
}

func pack(values ...any) []byte {
	var b bytes.Buffer
	for _, v := range values {
		if err := binary.Write(&b, binary.LittleEndian, v); err != nil {
			panic(err)
		}
	}
	return b.Bytes()
}

func head(floatBits uint16, dim uint32, count, nextID uint64) part {
	return part{tag: "HEAD", payload: pack(floatBits, uint16(4), dim, count, nextID)}
}

var sample = Contents[float32]{
	Metric: 4, Dim: 2, Period: []float64{0, 7.5}, Points: []float32{1, 2, 3, 4, 5, -6}, IDs: []int{0, 3, 4}, NextID: 9,
}

func sampleParts() []part {
	return []part{
		head(32, 2, 3, 9),
		{tag: "PERI", payload: pack(sample.Period)},
		{tag: "PNTS", payload: pack(sample.Points)},
		{tag: "PIDS", payload: pack([]uint64{0, 3, 4})},
		{tag: "DONE"},
	}
}

func acceptAll(Header) error { return nil }

// readBothWays reads file with its size known and as a stream, and wants the same verdict.
func readBothWays(t *testing.T, file []byte, want error) Contents[float32] {
	t.Helper()
	sized, err := Read[float32](bytes.NewReader(file), int64(len(file)), acceptAll)
	streamed, streamErr := Read[float32](iotest.HalfReader(bytes.NewReader(file)), UnknownSize, acceptAll)
	if !errors.Is(err, want) || !errors.Is(streamErr, want) {
		t.Fatalf("%d bytes: got %v, and from a stream %v; want %v", len(file), err, streamErr, want)
	}
	if !reflect.DeepEqual(sized, streamed) {
		t.Fatal("a stream gives other contents")
	}
	return sized
}

func TestWriteFollowsTheSpecification(t *testing.T) {
	var got bytes.Buffer
	n, err := Write(&got, sample)
	if want := assemble(1, sampleParts()...); err != nil || n != int64(len(want)) || !bytes.Equal(got.Bytes(), want) {
		t.Fatalf("wrote %d bytes, error %v:\n%x, want\n%x", n, err, got.Bytes(), want)
	}
}

func TestRoundTripAcrossChunks(t *testing.T) {
	for _, n := range []int{0, 1, chunkBytes/8 - 1, chunkBytes / 8, chunkBytes/4 + 1, 50_000} {
		want := Contents[float32]{Dim: 3, NextID: 2 * n}
		for i := range n {
			want.Points = append(want.Points, float32(i), -math.MaxFloat32, math.SmallestNonzeroFloat32)
			want.IDs = append(want.IDs, 2*i)
		}
		var file bytes.Buffer
		if _, err := Write(&file, want); err != nil {
			t.Fatal(err)
		}
		if got := readBothWays(t, file.Bytes(), nil); !reflect.DeepEqual(got, want) {
			t.Errorf("%d points changed", n)
		}
	}
}

func TestOptionalSectionsAreSkipped(t *testing.T) {
	for at := range sampleParts() {
		parts := slices.Insert(sampleParts(), at, part{tag: "note", payload: make([]byte, chunkBytes+5)}, part{tag: "zERO"})
		if got := readBothWays(t, assemble(1, parts...), nil); !reflect.DeepEqual(got, sample) {
			t.Errorf("before section %d: got %v", at, got)
		}
	}
}

func annotatedSample() []byte {
	return assemble(1, slices.Insert(sampleParts(), 2, part{tag: "note", payload: []byte("hello")})...)
}

func TestEveryPrefixIsTruncated(t *testing.T) {
	file := annotatedSample()
	for n := range file {
		readBothWays(t, file[:n], ErrTruncated)
	}
}

func TestEveryFlippedBitIsDamage(t *testing.T) {
	for bit := range 8 * len(annotatedSample()) {
		file, want := annotatedSample(), ErrCorrupt
		file[bit/8] ^= 1 << (bit % 8)
		if bit < 32 {
			want = ErrNotIndex
		}
		readBothWays(t, file, want)
	}
}

func TestSplicedFilesAreDamaged(t *testing.T) {
	other := sampleParts()
	other[1].payload = pack([]float64{1, 1})
	a, b := assemble(1, sampleParts()...), assemble(1, other...)
	cut := bytes.Index(a, []byte("PNTS"))
	readBothWays(t, append(a[:cut], b[cut:]...), ErrCorrupt)
}

func TestUnfitFilesWithRightChecksums(t *testing.T) {
	with := func(at int, p part) []byte { return assemble(1, slices.Replace(sampleParts(), at, at+1, p)...) }
	ids := func(ids ...uint64) []byte { return with(3, part{tag: "PIDS", payload: pack(ids)}) }
	for name, c := range map[string]struct {
		file []byte
		want error
		says string
	}{
		"text":             {[]byte("x,y\n1,2\n3,4\n"), ErrNotIndex, ""},
		"short text":       {[]byte("1\n"), ErrNotIndex, ""},
		"line ends":        {bytes.ReplaceAll(annotatedSample(), []byte("\r\n"), []byte("\n")), ErrCorrupt, "text mode"},
		"version 0":        {assemble(0, sampleParts()...), ErrCorrupt, "version 0"},
		"version 2":        {assemble(2), ErrVersion, "version 2"},
		"required section": {with(1, part{tag: "WGTS"}), ErrVersion, "WGTS"},
		"float16":          {with(0, head(16, 2, 3, 9)), ErrVersion, "16 bits"},
		"float64":          {with(0, head(64, 2, 3, 9)), ErrFloatType, "float64, not float32"},
		"no dimensions":    {with(0, head(32, 0, 3, 9)), ErrCorrupt, "no coordinates"},
		"low next id":      {with(0, head(32, 2, 3, 2)), ErrCorrupt, "next id"},
		"huge next id":     {with(0, head(32, 2, 3, 1<<62+1)), ErrCorrupt, "next id"},
		"wrapping count":   {with(0, head(32, 2, 1<<61+3, 1<<62)), ErrCorrupt, "PNTS"},
		"long header":      {with(0, part{tag: "HEAD", payload: make([]byte, 25)}), ErrCorrupt, "HEAD"},
		"short period":     {with(1, part{tag: "PERI", payload: pack(1.0)}), ErrCorrupt, "PERI"},
		"missing section":  {with(1, part{tag: "skip"}), ErrCorrupt, "PERI"},
		"repeated section": {with(4, sampleParts()[3]), ErrCorrupt, "DONE"},
		"few ids":          {ids(0, 3), ErrCorrupt, "PIDS"},
		"repeated id":      {ids(0, 3, 3), ErrCorrupt, "row 2"},
		"id at next id":    {ids(0, 3, 9), ErrCorrupt, "row 2"},
		"negative id":      {ids(math.MaxUint64, 3, 4), ErrCorrupt, "row 0"},
		"payload at end":   {with(4, part{tag: "DONE", payload: []byte{0}}), ErrCorrupt, "DONE"},
	} {
		t.Run(name, func(t *testing.T) {
			readBothWays(t, c.file, c.want)
			if _, err := Read[float32](bytes.NewReader(c.file), UnknownSize, acceptAll); !strings.Contains(err.Error(), c.says) {
				t.Errorf("%q does not say %q", err, c.says)
			}
		})
	}
}

func TestFalseLengthsAllocateLittle(t *testing.T) {
	some := make([]byte, 3*chunkBytes)
	for name, file := range map[string][]byte{
		"points":   assemble(1, head(32, 1024, 1<<30, 1<<30), part{tag: "PERI"}, part{"PNTS", some, 1 << 42}),
		"period":   assemble(1, head(32, 1<<30, 0, 0), part{"PERI", some, 1 << 33}),
		"optional": assemble(1, part{"note", some, math.MaxUint64}),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		readBothWays(t, file, ErrTruncated)
		runtime.ReadMemStats(&after)
		if got := after.TotalAlloc - before.TotalAlloc; got > 8*uint64(len(file)) {
			t.Errorf("%s: allocated %d bytes for a file of %d", name, got, len(file))
		}
	}
}

func TestBytesAfterTheEnd(t *testing.T) {
	file := append(annotatedSample(), "rest"...)
	if _, err := Read[float32](bytes.NewReader(file), int64(len(file)), acceptAll); !errors.Is(err, ErrCorrupt) {
		t.Errorf("in a file: got %v", err)
	}
	stream := bytes.NewBuffer(file)
	if _, err := Read[float32](stream, UnknownSize, acceptAll); err != nil || stream.String() != "rest" {
		t.Errorf("in a stream: got %v, with %q left", err, stream)
	}
}

var errDevice = errors.New("device failed")

// A fullWriter takes room bytes, and then fails.
type fullWriter struct{ room int }

func (w *fullWriter) Write(p []byte) (int, error) {
	n := min(len(p), w.room)
	if w.room -= n; n < len(p) {
		return n, errDevice
	}
	return n, nil
}

func TestDeviceErrorsPassThrough(t *testing.T) {
	file := assemble(1, sampleParts()...)
	for n := range file {
		if got, err := Write(&fullWriter{n}, sample); got != int64(n) || !errors.Is(err, errDevice) {
			t.Fatalf("room for %d bytes: wrote %d, error %v", n, got, err)
		}
		r := io.MultiReader(bytes.NewReader(file[:n]), iotest.ErrReader(errDevice))
		if _, err := Read[float32](r, UnknownSize, acceptAll); !errors.Is(err, errDevice) {
			t.Fatalf("failure after %d bytes: got %v", n, err)
		}
	}
}

// FuzzRead reads raw bytes, and also a file assembled from them with right
// checksums, which a fuzzer would otherwise never get past.
func FuzzRead(f *testing.F) {
	p := sampleParts()
	f.Add(annotatedSample(), p[0].payload, p[1].payload, p[2].payload, p[3].payload, uint64(0))
	f.Add([]byte(magic), head(64, 1, 0, 0).payload, []byte{}, []byte{}, []byte{}, uint64(1<<40))
	f.Fuzz(func(t *testing.T, raw, header, period, points, ids []byte, claim uint64) {
		framed := assemble(1, part{"HEAD", header, 0}, part{"PERI", period, 0},
			part{"PNTS", points, claim}, part{"PIDS", ids, 0}, part{tag: "DONE"})
		for _, size := range []int64{UnknownSize, int64(len(raw))} {
			checkRead[float32](t, raw, size, false)
		}
		for _, size := range []int64{UnknownSize, int64(len(framed))} {
			checkRead[float32](t, framed, size, true)
			checkRead[float64](t, framed, size, true)
		}
	})
}

// checkRead wants one of the package's errors, or consistent contents.
// Those of a plain file, one without optional sections, must write back as that file.
func checkRead[T Float](t *testing.T, file []byte, size int64, plain bool) {
	c, err := Read[T](bytes.NewReader(file), size, acceptAll)
	if err != nil {
		known := []error{ErrNotIndex, ErrTruncated, ErrCorrupt, ErrVersion, ErrFloatType}
		if !slices.ContainsFunc(known, func(e error) bool { return errors.Is(err, e) }) {
			t.Fatalf("unclassified error: %v", err)
		}
		return
	}
	if len(c.Points) != c.Dim*len(c.IDs) || !slices.IsSorted(c.IDs) {
		t.Fatalf("inconsistent contents: %v", c)
	}
	var again bytes.Buffer
	if _, err := Write(&again, c); err != nil || plain && !bytes.Equal(again.Bytes(), file) {
		t.Fatalf("error %v; wrote back\n%x, want\n%x", err, again.Bytes(), file)
	}
}
