// Package formats shows the command what package pointio can read, without
// adding to pointio's API. The table itself is in snn/pointio/format.go.
package formats

// Names and Titles are set when pointio is initialized, and then only read.
var (
	Names  []string // as in Options.Format
	Titles []string // as in a sentence
)
