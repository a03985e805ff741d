package main

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gosnn/gosnn/snn/pointio"
)

const samplePoints = "x,y\n0,0\n1,0\n0,1.25\n5,5\n5,5.5\n9,1\n"

type outcome struct {
	status         int
	stdout, stderr string
}

// execute runs a command line, split at spaces, in this process.
func execute(t *testing.T, stdin, line string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	a := &app{stdin: strings.NewReader(stdin), stdout: &stdout, stderr: &stderr, blockLimit: 150}
	status := a.run(t.Context(), strings.Fields(line))
	return outcome{status, stdout.String(), stderr.String()}
}

func succeed(t *testing.T, stdin, line string) outcome {
	t.Helper()
	got := execute(t, stdin, line)
	if got.status != exitSuccess {
		t.Fatalf("snn %s: status %d: %s", line, got.status, got.stderr)
	}
	return got
}

func wantOutput(t *testing.T, stdin, line, want string) outcome {
	t.Helper()
	got := succeed(t, stdin, line)
	if got.stdout != want {
		t.Errorf("snn %s:\n%s\nwant:\n%s", line, got.stdout, want)
	}
	return got
}

func wantMention(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inFolder moves the test to a new folder with these files.
func inFolder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		must(t, os.WriteFile(name, []byte(content), 0o600))
	}
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func wantNoTemporaries(t *testing.T) {
	t.Helper()
	if left, _ := filepath.Glob(".snn-*"); left != nil {
		t.Errorf("left behind: %v", left)
	}
}

func gzipped(t *testing.T, content string) string {
	t.Helper()
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := w.Write([]byte(content))
	must(t, err)
	must(t, w.Close())
	return zipped.String()
}

func npy[T float32 | float64](t *testing.T, dim int, data ...T) string {
	t.Helper()
	var file bytes.Buffer
	must(t, pointio.WriteNPY(&file, data, len(data)/dim, dim))
	return file.String()
}

func uniform(seed uint64, n int) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	values := make([]float64, n)
	for i := range values {
		values[i] = random.Float64()
	}
	return values
}

// numbers parses the rows below the header.
func numbers(t *testing.T, text string) [][]float64 {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(t, err)
	rows := make([][]float64, len(records)-1)
	for i, record := range records[1:] {
		for _, cell := range record {
			v, err := strconv.ParseFloat(cell, 64)
			must(t, err)
			rows[i] = append(rows[i], v)
		}
	}
	return rows
}
