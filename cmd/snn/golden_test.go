package main

import (
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gosnn/gosnn/snn"
)

var release = flag.String("release", "", "absolute `path` of a released snn, to record testdata/golden.txt from")

// TestGolden holds the command to what a release printed and wrote. The top of
// testdata/golden.txt says how to read that file and how to add a case.
func TestGolden(t *testing.T) {
	path, err := filepath.Abs("testdata/golden.txt")
	must(t, err)
	cases, inputs, _ := strings.Cut(contents(t, path), "\n-- ")
	files := map[string]string{}
	for input := range strings.SplitSeq(strings.TrimSuffix(inputs, "\n"), "\n-- ") {
		name, content, _ := strings.Cut(input, " --\n")
		files[name] = content + "\n"
	}
	inFolder(t, files)

	const prompt = "\n$ snn "
	blocks := strings.Split(cases, prompt)
	for i, block := range blocks[1:] {
		line, want, _ := strings.Cut(block, "\n")
		got := transcript(t, line)
		if *release == "" && got != want {
			t.Errorf("snn %s:\n%s\nthe release gave:\n%s", line, got, want)
		}
		blocks[i+1] = line + "\n" + got
	}
	if *release != "" {
		must(t, os.WriteFile(path, []byte(strings.Join(blocks, prompt)+"\n-- "+inputs), 0o600))
	}
}

// transcript runs a command line, and returns all that a script could see of it.
func transcript(t *testing.T, line string) string {
	t.Helper()
	line, stdin, redirected := strings.Cut(line, " < ")
	if redirected {
		stdin = contents(t, stdin)
	}
	run := execute
	if *release != "" {
		run = executeRelease
	}
	got, args := run(t, stdin, line), strings.Fields(line)
	unordered := args[0] == "pairs"

	text := abridge(got.stdout, unordered)
	for message := range strings.Lines(got.stderr) {
		text += "! " + message
	}
	if i := slices.Index(args, "-o"); i >= 0 {
		if _, err := os.Stat(args[i+1]); err == nil {
			text += "> " + args[i+1] + "\n" + abridge(unzipped(t, args[i+1]), unordered)
		}
	}
	if got.status != exitSuccess {
		text += fmt.Sprintf("exit %d\n", got.status)
	}
	return text
}

func executeRelease(t *testing.T, stdin, line string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd := exec.Command(*release, strings.Fields(line)...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// unzipped reads a file, undoing gzip, whose bytes are the compressor's to choose.
func unzipped(t *testing.T, path string) string {
	t.Helper()
	data := contents(t, path)
	if hasSuffix(path, ".gz") {
		r, err := gzip.NewReader(strings.NewReader(data))
		must(t, err)
		plain, err := io.ReadAll(r)
		must(t, err)
		data = string(plain)
	}
	if strings.HasPrefix(data, "\x89SNN") {
		return bareIndex(t, data)
	}
	return data
}

// bareIndex drops an index file's optional sections, as a reader that does not know them does.
func bareIndex(t *testing.T, file string) string {
	t.Helper()
	e, err := singleEngine(snn.Read[float32](strings.NewReader(file)))
	if errors.Is(err, snn.ErrFloatType) {
		e, err = doubleEngine(snn.Read[float64](strings.NewReader(file)))
	}
	must(t, err)
	var bare strings.Builder
	_, err = e.WriteTo(&bare)
	must(t, err)
	return bare.String()
}

// abridge puts a hash in place of binary data, and of the end of a long text.
func abridge(output string, unordered bool) string {
	const longest, shown = 12, 3 // lines
	digest := func(s string) string {
		return fmt.Sprintf("... %d bytes, SHA-256 %.12x\n", len(s), sha256.Sum256([]byte(s)))
	}
	if !utf8.ValidString(output) {
		return digest(output)
	}
	lines := slices.Collect(strings.Lines(output))
	if unordered && len(lines) > 0 {
		slices.Sort(lines[1:])
	}
	if len(lines) <= longest {
		return strings.Join(lines, "")
	}
	return strings.Join(lines[:shown], "") + digest(strings.Join(lines, ""))
}
