package pointio

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/internal/npy"
)

// Format names a file format.
type Format string

// The formats. Each may also be gzipped.
const (
	Text  Format = "text"
	NPY   Format = "npy"
	Fvecs Format = "fvecs"
	Bvecs Format = "bvecs"
	Ivecs Format = "ivecs"
	IDX   Format = "idx"
	NPZ   Format = "npz"
	// JSON is JSON Lines, an array of rows, or GeoJSON.
	JSON Format = "json"
	PLY  Format = "ply"
	PCD  Format = "pcd"
	OBJ  Format = "obj"
	OFF  Format = "off"
	LAS  Format = "las"
	// XYZ is that of chemistry, plain or extended.
	XYZ Format = "xyz"
	// LAMMPS is a text dump of atoms.
	LAMMPS Format = "lammps"
	// Parquet and XLSX need their packages imported, as in: import _ ".../snn/pointio/parquet".
	Parquet Format = "parquet"
	XLSX    Format = "xlsx"
)

// A reader gives a collector a file's content.
type reader func(c *collector, src source) error

type format struct {
	name  Format
	title string
	// magic tests the first bytes, and start the first text, in UTF-8.
	magic, start func(head []byte) bool
	extensions   []string
	// sniff is a weaker sign than an extension. It is tried from the last row up, so that text is the last resort.
	sniff func(head []byte) bool
	read  reader
	// decoded says that the reader wants UTF-8, and mixed that it does unless binary data follows the header.
	decoded, mixed bool
	// tabular has a file read as a text table if an option for those is set.
	tabular bool
	// startsAnyhow has the extension decide even for text.
	startsAnyhow bool
}

func startsWith(prefixes ...string) func([]byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) })
	}
}

// zipOf recognizes an archive by the name of one of its first members.
func zipOf(names ...string) func([]byte) bool {
	return func(head []byte) bool {
		return startsWith("PK\x03\x04")(head) && slices.ContainsFunc(names, func(name string) bool { return bytes.Contains(head, []byte(name)) })
	}
}

// formatTable is the one list of formats: detection, messages and the command's help come from it.
var formatTable = []format{
	{name: Text, title: "a text table (CSV and the like)", sniff: isText, read: readText, decoded: true},
	{name: NPY, title: ".npy", magic: startsWith(npy.Magic), extensions: []string{".npy"}, read: arrayReader(readNPYHeader), startsAnyhow: true},
	{name: Fvecs, title: "fvecs", extensions: []string{".fvecs"}, read: vecsReader(element{kind: 'f', size: 4}), startsAnyhow: true},
	{name: Bvecs, title: "bvecs", extensions: []string{".bvecs"}, read: vecsReader(element{kind: 'u', size: 1}), startsAnyhow: true},
	{name: Ivecs, title: "ivecs", extensions: []string{".ivecs"}, read: vecsReader(element{kind: 'i', size: 4}), startsAnyhow: true},
	{name: IDX, title: "IDX", sniff: isIDX, read: arrayReader(readIDXHeader)},
	{name: XLSX, title: ".xlsx", magic: zipOf("[Content_Types].xml", "_rels/", "xl/work", "docProps/"), extensions: []string{".xlsx", ".xlsm"}, read: readXLSX},
	{name: NPZ, title: ".npz", magic: zipOf(".npy"), extensions: []string{".npz"}, read: readNPZ},
	{name: Parquet, title: "Parquet", magic: startsWith("PAR1\x15"), extensions: []string{".parquet"}, read: typedReader(openParquet)},
	{name: JSON, title: "JSON, JSON Lines, GeoJSON", start: jsonStart.Match, extensions: []string{".json", ".jsonl", ".ndjson", ".geojson"}, read: typedReader(openJSON), decoded: true, tabular: true},
	{name: PLY, title: "PLY", start: startsWith("ply\n", "ply\r", "ply \n"), extensions: []string{".ply"}, read: typedReader(openPLY), mixed: true},
	{name: PCD, title: "PCD", start: pcdStart.Match, extensions: []string{".pcd"}, read: typedReader(openPCD), mixed: true},
	{name: OBJ, title: "OBJ", start: isOBJ, extensions: []string{".obj"}, read: typedReader(openOBJ), decoded: true, startsAnyhow: true},
	{name: OFF, title: "OFF", start: offStart.Match, extensions: []string{".off"}, read: typedReader(openOFF), mixed: true, startsAnyhow: true},
	{name: LAS, title: "LAS", magic: isLAS, extensions: []string{".las"}, read: typedReader(openLAS)},
	{name: XYZ, title: "XYZ", start: isXYZ, extensions: []string{".extxyz"}, read: typedReader(openXYZ), decoded: true, tabular: true},
	{name: LAMMPS, title: "a LAMMPS dump", start: lammpsStart.Match, extensions: []string{".lammpstrj"}, read: typedReader(openLAMMPS), decoded: true, tabular: true},
}

func init() {
	for _, f := range formatTable {
		formats.Names = append(formats.Names, string(f.name))
		formats.Titles = append(formats.Titles, f.title)
		formats.Extensions = append(formats.Extensions, f.extensions...)
	}
}

// formatNamed returns nil for an unknown format.
func formatNamed(name Format) *format {
	if i := slices.IndexFunc(formatTable, func(f format) bool { return f.name == name }); i >= 0 {
		return &formatTable[i]
	}
	return nil
}

// foreignFormats are those that people are likely to try, by their first bytes.
var foreignFormats = []struct{ magic, advice string }{
	{"\x89HDF\r\n", `an HDF5 file: save its array as .npy, as with python3 -c "import h5py, numpy; numpy.save('train.npy', h5py.File('FILE.hdf5')['train'])"`},
	{"PK\x03\x04", "a zip archive, but neither .xlsx nor .npz: unzip it, or save the table as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel .xls file, or an encrypted workbook: save the table as .xlsx or CSV"},
	{"ARROW1", "an Arrow or Feather file: save the table as Parquet"},
	{"MATLAB 5.0 MAT", "a MATLAB file: save the matrix as CSV"},
	{"\x89SNN\r\n", "a saved index, not a file of points"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: decompress it first"},
	{"\xfd7zXZ\x00", "compressed with xz: decompress it first"},
	{"BZh91AY&SY", "compressed with bzip2: decompress it first"},
}

// detectFormat goes by the content where that is sure, then by the extension, and then by what the content suggests.
func detectFormat(head []byte, name string, opts *Options) (*format, error) {
	start, extension := decodeHead(head, opts.Encoding), filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	head = head[:min(len(head), magicSize)]
	asTable := opts.SkipLines > 0 || opts.Header != HeaderDetect || opts.Delimiter != 0
	for i, f := range formatTable {
		if f.magic != nil && f.magic(head) || f.start != nil && (!f.tabular || !asTable) && f.start(start) {
			return &formatTable[i], nil
		}
	}
	for _, f := range foreignFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) && (f.magic[0] != 'P' || extension != ".xlsx" && extension != ".npz") {
			return nil, fail(ErrFormat, "this is %s", f.advice)
		}
	}
	var possible []string
	for i, f := range formatTable {
		// Text that does not start as its name promises is a table.
		if slices.Contains(f.extensions, extension) && (f.startsAnyhow || !isText(head)) {
			return &formatTable[i], nil
		}
		if f.magic == nil && f.start == nil && f.sniff == nil {
			possible = append(possible, f.title)
		}
	}
	for i, f := range slices.Backward(formatTable) {
		if f.sniff != nil && f.sniff(head) {
			return &formatTable[i], nil
		}
	}
	return nil, fail(ErrAmbiguous, "this is binary data of no known format").try(SettingFormat, "if it is "+series(possible, "or"))
}
