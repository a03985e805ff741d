// Package pointio reads point sets from the files that people keep them in:
// text tables, NumPy's and other binary arrays, JSON, scans and simulations,
// each plain or gzipped: see [Format]. It also writes .npy.
//
// [Read] and [ReadFile] work out the format and, for text, the encoding,
// delimiter, decimal mark and header. What a file leaves ambiguous is an
// [Error] that names the field of [Options] that settles it. What was ignored
// or assumed is listed in the [Points], for the caller to show. The package
// prints nothing.
//
// Binary values are kept exactly, and text is read to the nearest float64.
//
// Lines and columns count from 1, as in an editor. Rows count from 0, as the
// ids of an index do.
package pointio
