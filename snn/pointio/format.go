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
)

// A reader fills p from a file's content.
type reader func(p *Points, src source, opts *Options) error

// formatTable is the one list of formats: detection, messages and the command's
// help come from it. A magic outranks an extension, and that a sniff.
var formatTable = []struct {
	name       Format
	title      string
	magic      string
	extensions []string
	sniff      func(head []byte) bool // tried from the last row up, so that text is the last resort
	read       reader
}{
	{name: Text, title: "a text table (CSV and the like)", sniff: isText, read: readText},
	{name: NPY, title: ".npy", magic: npy.Magic, extensions: []string{".npy"}, read: arrayReader(readNPYHeader)},
	{name: Fvecs, title: "fvecs", extensions: []string{".fvecs"}, read: vecsReader(element{kind: 'f', size: 4})},
	{name: Bvecs, title: "bvecs", extensions: []string{".bvecs"}, read: vecsReader(element{kind: 'u', size: 1})},
	{name: Ivecs, title: "ivecs", extensions: []string{".ivecs"}, read: vecsReader(element{kind: 'i', size: 4})},
	{name: IDX, title: "IDX", sniff: isIDX, read: arrayReader(readIDXHeader)},
}

func init() {
	for _, f := range formatTable {
		formats.Names = append(formats.Names, string(f.name))
		formats.Titles = append(formats.Titles, f.title)
	}
}

// readerOf returns nil for an unknown format.
func readerOf(name Format) reader {
	for _, f := range formatTable {
		if f.name == name {
			return f.read
		}
	}
	return nil
}

// foreignFormats are those that people are likely to try, by their first bytes.
var foreignFormats = []struct{ magic, advice string }{
	{"\x89HDF\r\n", "an HDF5 file: save its array as .npy"},
	{"PK\x03\x04", "a zip archive, such as .xlsx or .npz: save the table as CSV, or unzip it"},
	{"\xd0\xcf\x11\xe0", "an Excel .xls file: save the table as CSV"},
	{"PAR1\x15", "a Parquet file: save the table as CSV or .npy"},
	{"MATLAB 5.0 MAT", "a MATLAB file: save the matrix as CSV"},
	{"\x89SNN\r\n", "a saved index, not a file of points"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: decompress it first"},
	{"\xfd7zXZ\x00", "compressed with xz: decompress it first"},
	{"BZh91AY&SY", "compressed with bzip2: decompress it first"},
}

func detectFormat(head []byte, name string) (Format, error) {
	for _, f := range formatTable {
		if f.magic != "" && bytes.HasPrefix(head, []byte(f.magic)) {
			return f.name, nil
		}
	}
	for _, f := range foreignFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return "", fail(ErrFormat, "this is %s", f.advice)
		}
	}
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	var ruledOut, possible []string
	for _, f := range formatTable {
		switch {
		case slices.Contains(f.extensions, extension):
			return f.name, nil
		case f.magic == "" && f.sniff == nil:
			possible = append(possible, f.title)
		case f.name != Text:
			ruledOut = append(ruledOut, f.title)
		}
	}
	for _, f := range slices.Backward(formatTable) {
		if f.sniff != nil && f.sniff(head) {
			return f.name, nil
		}
	}
	return "", fail(ErrAmbiguous, "this is binary data, but neither %s", series(ruledOut, "nor")).
		try(SettingFormat, "if it is "+series(possible, "or"))
}
