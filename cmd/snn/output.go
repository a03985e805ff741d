package main

import (
	"io"
	"os"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/gosnn/gosnn/cmd/snn/internal/chart"
	"github.com/gosnn/gosnn/internal/atomicfile"
)

// stdio is the file name of standard input and standard output.
const stdio = "-"

// output is a destination. Commands open theirs first, so that a bad path costs no work.
type output struct {
	io.Writer
	file *atomicfile.File // nil for standard output
	gzip *gzip.Writer     // nil unless the name ends in .gz
}

// create opens path, which must be none of the inputs.
func (a *app) create(path string, inputs []string) (*output, error) {
	if path == "" || path == stdio {
		return &output{Writer: a.stdout}, nil
	}
	if existing, err := os.Stat(path); err == nil {
		for _, input := range inputs {
			if existing.Mode().IsRegular() && a.isInput(existing, input) {
				return nil, usagef("%s is an input, and would be overwritten", path)
			}
		}
		// Replacing the file behind /dev/stdout would lose what >> is appending to.
		if stdout, ok := a.stdout.(*os.File); ok && strings.HasPrefix(path, "/dev/") && isFile(existing, stdout) {
			return &output{Writer: a.stdout}, nil
		}
	}
	file, err := a.files.Create(path)
	if err != nil {
		return nil, err
	}
	out := &output{Writer: file, file: file}
	if hasSuffix(path, ".gz") {
		out.gzip = gzip.NewWriter(file)
		out.Writer = out.gzip
	}
	return out, nil
}

func (a *app) isInput(existing os.FileInfo, input string) bool {
	if input == stdio {
		stdin, ok := a.stdin.(*os.File)
		return ok && isFile(existing, stdin)
	}
	info, err := os.Stat(input)
	return err == nil && os.SameFile(existing, info)
}

func isFile(existing os.FileInfo, f *os.File) bool {
	info, err := f.Stat()
	return err == nil && os.SameFile(existing, info)
}

func hasSuffix(path, suffix string) bool { return strings.HasSuffix(strings.ToLower(path), suffix) }

// commit makes a finished output appear.
func (o *output) commit() error {
	if o.gzip != nil {
		if err := o.gzip.Close(); err != nil {
			return err
		}
	}
	if o.file == nil {
		return nil
	}
	return o.file.Commit()
}

// picture is the destination of --plot.
type picture struct {
	*output
	format chart.Format
}

// createPicture returns nil if path is empty.
func (a *app) createPicture(path string, inputs []string) (*picture, error) {
	if path == "" {
		return nil, nil
	}
	format, err := chart.FormatOf(path)
	if err != nil {
		return nil, usagef("--plot: %w", err)
	}
	out, err := a.create(path, inputs)
	if err != nil {
		return nil, err
	}
	return &picture{out, format}, nil
}

// legible returns a title or a label as the picture can show it, and says if that is not as it is.
func (a *app) legible(p *picture, text string) string {
	shown := chart.Legible(text, p.format)
	if shown != text {
		a.note("the plot shows %q as %q, since its font lacks some characters; an .svg file can use more fonts", text, shown)
	}
	return shown
}
