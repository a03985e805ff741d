package formats

import "io"

// Annotation is what the command keeps in an index file, and an index does not.
type Annotation struct {
	// Columns is nil, or has a name for each coordinate.
	Columns []string
	// Labels is nil, or has one for each point, in order of id.
	Labels []string
}

// IndexWriter has snn.Index.WriteTo add an annotation.
type IndexWriter struct {
	io.Writer
	Annotation
}

// IndexReader has snn.Read fill in the annotation. Unless Size is negative, the index must have that many bytes.
type IndexReader struct {
	io.Reader
	Size int64
	Annotation
}
