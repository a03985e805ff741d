// Package npy writes the header of NumPy's .npy files, which the documentation
// of numpy.lib.format specifies.
package npy

import (
	"encoding/binary"
	"strings"
)

// Magic starts every file.
const Magic = "\x93NUMPY"

// Header returns a version 1 header for an array in C order. descr and shape
// are Python literals, such as '<f8' with its quotes, and (3, 2).
func Header(descr, shape string) []byte {
	const start, lengthSize, alignment = Magic + "\x01\x00", 2, 64
	text := "{'descr': " + descr + ", 'fortran_order': False, 'shape': " + shape + ", }"
	size := len(start) + lengthSize + len(text) + len("\n")
	text += strings.Repeat(" ", -size&(alignment-1)) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(start), uint16(len(text))), text...)
}
