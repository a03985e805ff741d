package pointio_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/gosnn/gosnn/snn/pointio"
)

func zipped(files ...string) string {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for ; len(files) > 0; files = files[2:] {
		if member, err := w.Create(files[0]); err == nil {
			_, _ = member.Write([]byte(files[1]))
		}
	}
	if err := w.Close(); err != nil {
		panic(err)
	}
	return archive.String()
}

// las has two points, scaled by a half and moved by 100.
func las(minor, format byte, recordSize int, count uint32) string {
	header := make([]byte, 400)
	copy(header, "LASF")
	header[24], header[25], header[104] = 1, minor, format
	le.PutUint32(header[96:], uint32(len(header)))
	le.PutUint16(header[105:], uint16(recordSize))
	le.PutUint32(header[map[bool]int{false: 107, true: 247}[minor == 4]:], count)
	copy(header[131:], pack(le, []float64{0.5, 0.5, 0.5, 100, 100, 100}))
	rest := strings.Repeat("\x07", recordSize-12)
	return string(header) + pack(le, []int32{1, 2, -3}) + rest + pack(le, []int32{4, 5, 6}) + rest
}

const (
	twoPoints = "x y z [1 2 3] [4 5 6]"
	plyVertex = "element vertex 2\nproperty float x\nproperty float y\nproperty float z\n"
	plyFace   = "element face 1\nproperty list uchar int vertex_indices\n"
	pcdHeader = "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 2\nHEIGHT 1\nPOINTS 2\nDATA "
	dumpStart = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS "
	molecule  = "2\nwater\nO 1 2 3\nH 4 5 6\n"
	feature   = `{"type":"Feature","properties":{"name":"a"},"geometry":{"type":"Point","coordinates":[2,48,9]}}`
)

var (
	oneToSix    = []float32{1, 2, 3, 4, 5, 6}
	utf16OBJ, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("v 1 2 3\r\nv 4 5 6\r\n")

	goodFormats = []goodCase{
		{"ply", "ply\r\nformat ascii 1.0\r\ncomment end_header\r\n" + plyVertex + plyFace + "end_header\n1 2 3\n4 5 6\n3 0 1 1\n", options{}, twoPoints, ""},
		{"ply, faces first", "ply\nformat binary_big_endian 1.0\n" + plyFace + plyVertex + "end_header\n\x02" + pack(be, []int32{0, 1}) + pack(be, oneToSix), options{}, twoPoints, ""},
		{"ply, a list in the vertex", "ply\nformat ascii 1.0\nelement vertex 1\nproperty list uchar int n\nproperty double z\nproperty double y\nproperty double x\nend_header\n2 9 9 3 2 1\n", options{}, "x y z [1 2 3]", ""},
		{"ply, told to skip lines", "ply\nformat ascii 1.0\n" + plyVertex + plyFace + "end_header\n1 2 3\n4 5 6\n2 0 1\n", options{SkipLines: 9}, twoPoints, ""},
		{"pcd", pcdHeader + "ascii\n1 2 3\n4 5 6\n", options{}, twoPoints, ""},
		{"pcd, no return", pcdHeader + "binary\n" + pack(le, []float32{float32(math.NaN()), 0, 0, 4, 5, 6}), options{}, "x y z [4 5 6] rows [1]", "invalid"},
		{"pcd, compressed", pcdHeader + "binary_compressed\n" + pack(le, []uint32{12, 24}) + "\x07" + pack(le, []float32{1, 4}) + "\xe0\x07\x07", options{}, "x y z [1 1 1] [4 4 4]", ""},
		{"obj", "# a mesh\nv 1 2 3 1\nvn 0 0 1\nvt 0 1\nv 4 \\\n5 6 0.5 0.5 0.5\nf 1 2 2\n", options{}, twoPoints, ""},
		{"obj, by the old advice", "v 1 2 3\nv 4 5 6\nvn 0 0 1\nf 1 2 2\n", options{Columns: []string{"2-4"}}, twoPoints, ""},
		{"obj in UTF-16", utf16OBJ, options{}, twoPoints, ""},
		{"off", "# c\nCOFF\n2 1 0\n1 2 3 9 9 9 9\n\n4 5 6 9 9 9 9\n2 0 1\n", options{}, twoPoints, ""},
		{"off, counts attached", "OFF2 0 0\n1 2 3\n4 5 6\n", options{}, twoPoints, ""},
		{"off, binary", "OFF BINARY\n" + pack(be, []int32{2, 0, 0}) + pack(be, oneToSix), options{}, twoPoints, ""},
		{"las 1.2", las(2, 3, 34, 2), options{}, "x y z [100.5 101 98.5] [102 102.5 103]", ""},
		{"las 1.4, extra bytes", las(4, 6, 41, 2), options{IDColumn: "classification"}, `x y z [100.5 101 98.5] [102 102.5 103] ["7" "7"]`, ""},
		{"xyz", molecule + "\n", options{IDColumn: "1"}, twoPoints + ` ["O" "H"]`, ""},
		{"xyz, numbers for elements", "2\n\n8 1.0 2 3\n1 4.0 5 6\n", options{}, twoPoints, ""},
		{"xyz, second frame", "1\n\nC 0 0 0\n" + molecule + molecule, options{Frame: 2}, twoPoints, ""},
		{"xyz, columns in another order", "2\nProperties=q:R:1:pos:R:3:species:S:1\n9 1 2 3 O\n9 4 5 6 H\n", options{}, twoPoints, ""},
		{"xyz as a table", molecule, options{SkipLines: 2, Columns: []string{"2-4"}}, "[1 2 3] [4 5 6]", ""},
		{"lammps, scaled", dumpStart + "pp pp pp\n-1 7\n0 8\n2 10\nITEM: ATOMS id xs ys zs\n2 0.25 0.25 0.125\n1 0.625 0.625 0.5\n", options{}, twoPoints, ""},
		{"count line", "2\n1 2 3\n4 5 6\n", options{}, "[1 2 3] [4 5 6]", "above the table"},
		{"count line, skipping", "2\n1,2,3\n4,5,6\n", options{SkipIncomplete: true}, "[1 2 3] [4 5 6]", "above the table"},
		{"short first row", "7\n1,2,3\n4,5,6\n", options{SkipIncomplete: true}, "[1 2 3] [4 5 6] rows [1 2]", ""},
		{"fastText", "3 2\n\" 1 2 \n# 3 4 \nsaid\" 5 6 \n", options{IDColumn: "1"}, `[1 2] [3 4] [5 6] ["\"" "#" "said\""]`, "comment mark"},
		{"fastText, cut by head", "9 2\na 1 2\nb 3 4\n", options{}, "[1 2] [3 4]", "says 9"},
		{"GloVe", "% 1 2\nthe 3 4\n. . . 5 6\n1990 7 8\n\" 9 9\n", options{IDColumn: "1"}, `[1 2] [3 4] [5 6] [7 8] [9 9] ["%" "the" ". . ." "1990" "\""]`, "comment mark"},
		{"a stray quote between tabs", "x\ty\tn\n1\t2\t\"a\n3\t4\tb\n5\t6\tc\"\n", options{IDColumn: "n"}, `x y [1 2] [3 4] [5 6] ["\"a" "b" "c\""]`, ""},
		{"two stray quotes in a line", "n\tm\tx\n\"a\tb\"\t1\n", options{Columns: []string{"x"}, IDColumn: "m"}, `x [1] ["b\""]`, ""},
		{"a cell of two lines between tabs", "x\tn\ty\n1\t\"a\nb\"\t2\n3\t\"c\nd\"\t4\n", options{IDColumn: "n"}, `x y [1 2] [3 4] ["a\nb" "c\nd"]`, ""},
		{"pandas", ",0,1\n0,1.5,2\n1,3,4\n", options{}, "0 1 [1.5 2] [3 4]", ""},
		{"vectors as Python prints them", "n,v\na,\"[1, 2e0]\"\nb,\"(3, 4)\"\nc,\"[np.float32(5.0), np.float32(6.0)]\"\n", options{}, "v v [1 2] [3 4] [5 6]", ""},
		{"vectors as NumPy prints them", "v,n\n[ 1.  2.],a\n\"[3.\n 4.]\",b\n\"array([5., 6.], dtype=float32)\",c\n", options{}, "v v [1 2] [3 4] [5 6]", ""},
		{"vectors as PostgreSQL prints them", "1\t{1,2}\n2\t[3,4]\n3\t\\N\n4\t{5,NULL}\n", options{SkipIncomplete: true}, "[1 2] [3 4] rows [0 1]", ""},
		{"lines of arrays", "[1, 2, 3]\n[4, 5, 6]\n", options{}, "[1 2 3] [4 5 6]", ""},
		{"json lines", `{"id":9007199254740993,"v":[1,2]}` + "\n\n" + `{"v":[NaN,1]}{"v":[3,4],"id":"b\u00e9","late":1}`, options{IDColumn: "id", SkipIncomplete: true}, `v v [1 2] [3 4] ["9007199254740993" "bé"] rows [0 2]`, ""},
		{"json array of objects", "\xef\xbb\xbf[\n {\"x\":1,\"y\":\"2\"},\n {\"y\":4,\"x\":3}\n]", options{}, "x y [1 2] [3 4]", ""},
		{"json array of arrays", "[[1,2],[3,4]]", options{}, "[1 2] [3 4]", ""},
		{"geojson", `{"features":[` + feature + `],"type":"FeatureCollection","bbox":[0,0,1,1]}`, options{IDColumn: "name"}, `latitude longitude [48 2] ["a"]`, ""},
		{"geojson lines", feature + "\n" + `{"type":"Feature","geometry":null}`, options{SkipIncomplete: true}, "latitude longitude [48 2] rows [0]", ""},
		{"npz", zipped("a.npy", npy("<f4", false, "(2, 3)", pack(le, oneToSix))), options{}, "[1 2 3] [4 5 6]", ""},
		{"npz with labels", zipped("ids.npy", npy("<U2", false, "(2,)", pack(le, []rune("é\x00bc"))), "v.npy", npy(">f4", true, "(2, 3)", pack(be, oneToSix)), "n.npy", npy("<i8", false, "()", "12345678")),
			options{IDColumn: "ids"}, `v v v [1 3 5] [2 4 6] ["é" "bc"]`, ""},
		{"a label past 2^53", npy("<i8", false, "(1, 2)", pack(le, []int64{7, 1<<53 + 1})), options{IDColumn: "2"}, `[7] ["9007199254740993"]`, ""},
	}

	badFormats = []badCase{
		{"ply, too few", "ply\nformat ascii 1.0\n" + plyVertex + plyFace + "end_header\n1 2 3\n2 0 1\n", options{}, pointio.ErrFormat, "cut short"},
		{"ply, too many", "ply\nformat ascii 1.0\n" + plyVertex + "end_header\n1 2 3\n1 2 3\n1 2 3\n", options{}, pointio.ErrFormat, "more rows"},
		{"ply, absurd", "ply\nformat ascii 1.0\nelement vertex 99999999999999999999\n", options{}, pointio.ErrTooLarge, "limit"},
		{"pcd, false size", pcdHeader + "binary_compressed\n" + pack(le, []uint32{3, 1 << 30}) + "abc", options{}, pointio.ErrFormat, "cannot hold"},
		{"pcd, damaged", pcdHeader + "binary_compressed\n" + pack(le, []uint32{3, 24}) + "\xe0\x0f\x07", options{}, pointio.ErrFormat, "damaged"},
		{"las, cut", las(2, 0, 20, 3), options{}, pointio.ErrFormat, "row 2 of the 3"},
		{"laz", las(2, 131, 34, 2), options{}, pointio.ErrFormat, "laszip"},
		{"hdf5", "\x89HDF\r\n\x1a\n", options{}, pointio.ErrFormat, "h5py"},
		{"several frames", molecule + molecule, options{}, pointio.ErrAmbiguous, "Options.Frame"},
		{"no such frame", molecule, options{Frame: 2}, pointio.ErrFormat, "has 1 frame"},
		{"too many atoms", molecule + "H 7 8 9\n", options{}, pointio.ErrFormat, "more atoms"},
		{"abridged", "v\n[1. 2. ... 5. 6.]\n", options{}, pointio.ErrFormat, "..."},
		{"uneven vectors", "{\"v\":[1,2]}\n{\"v\":[1,2,3]}", options{}, pointio.ErrValue, "line 2, column 1 (v): the vector has 3"},
		{"two vectors", `{"a":[1,2],"b":[1,2],"c":1}`, options{}, pointio.ErrColumns, "Options.Columns"},
		{"json, cut", `[{"x":1},{"x":`, options{}, pointio.ErrFormat, "cut short"},
		{"json, by column", `{"x":{"0":1},"y":{"0":2}}`, options{}, pointio.ErrAmbiguous, "records"},
		{"polygon", `{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[[0,0],[1,1]]]}}`, options{}, pointio.ErrValue, "Polygon"},
		{"npz of two lengths", zipped("a.npy", npy("|u1", false, "(2,)", "ab"), "b.npy", npy("|u1", false, "(1,)", "c")), options{}, pointio.ErrColumns, "2 and 1 rows"},
		{"parquet, not linked", "PAR1\x15\x00", options{}, pointio.ErrFormat, "pointio/parquet"},
	}
)

func TestFormats(t *testing.T)      { checkGood(t, goodFormats) }
func TestFormatErrors(t *testing.T) { checkBad(t, badFormats) }

func TestEverySpellingOfANumPyType(t *testing.T) {
	for spellings, data := range map[string]string{
		"=f8 |f8 f8 d <d float64 double float": pack(le, []float64{1}), "f <f single float32": pack(le, []float32{1}),
		">d !f8": pack(be, []float64{1}), "e half float16": "\x00\x3c", "l q int int64 L uint64": pack(le, []int64{1}),
		"i intc int32 I": pack(le, []int32{1}), "h <H int16": "\x01\x00", "b B ? bool uint8 =u1": "\x01",
	} {
		for _, descr := range strings.Fields(spellings) {
			checkGood(t, []goodCase{{descr, npy(descr, false, "(1,)", data), options{}, "[1]", ""}})
		}
	}
}

func TestPeriodicBoxes(t *testing.T) {
	atoms := "ITEM: ATOMS id x y z\n1 1 2 3\n2 4 5 6\n"
	extended := func(keys string) string { return "2\n" + keys + "\nO 1 2 3\nH 4 5 6\n" }
	for content, want := range map[string]string{
		dumpStart + "pp ff pp\n-1 7\n0 9\n2 12\n" + atoms:                                   "[8 0 10] []",
		dumpStart + "xy xz yz pp pp pp\n-2 9 1\n0 12 -2\n0 10 3\n" + atoms:                  "[] [8 0 0 1 9 0 -2 3 10]",
		dumpStart + "abc origin pp pp pp\n8 1 0 5\n0 9 0 5\n0 0 10 5\n" + atoms:             "[] [8 1 0 0 9 0 0 0 10]",
		extended(`note="pbc=F" Lattice="8 0 0 0 9 0 0 0 10"`):                               "[8 9 10] []",
		extended(`lattice = [[8,0,0],[1,9,0],[0,0,10]] pbc=[T, T, T]`):                      "[] [8 0 0 1 9 0 0 0 10]",
		extended(`Lattice="8 0 0 1 9 0 0 0 10" pbc="F F F"`):                                "[] []",
		extended(`Lattice="8 0 0 1 9 0 1 1 10" pbc="T T F" Properties=species:S:1:pos:R:3`): "[] [8 0 0 1 9 0 0 0 10240]",
	} {
		if p := mustRead(t, content, options{}); fmt.Sprint(p.Period, p.Cell) != want {
			t.Errorf("%q: got %v %v, want %s", content, p.Period, p.Cell, want)
		}
	}
}

func FuzzFormats(f *testing.F) {
	for _, c := range goodFormats {
		f.Add(c.content, c.opts.IDColumn, uint8(c.opts.Frame), c.opts.SkipIncomplete)
	}
	for _, c := range badFormats {
		f.Add(c.content, "", uint8(0), true)
	}
	f.Add(dumpStart+"xy xz yz pp ff pp\n-2 9 1\n0 12 -2\n0 10 3\nITEM: ATOMS x y z\n1 2 3\n4 5 6\n", "", uint8(1), false)
	f.Add("1\nLattice=\"8 0 0 1 9 0 1 1 10\" pbc=\"T F F\"\nH 1 2 3\n", "", uint8(1), false)
	f.Fuzz(func(t *testing.T, content, id string, frame uint8, skip bool) {
		checkContract(t, content, options{IDColumn: id, Frame: int(frame % 4), SkipIncomplete: skip})
	})
}
