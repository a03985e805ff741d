package kdtree_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestProgramSwitchesByItsImport(t *testing.T) {
	if testing.Short() {
		t.Skip("builds and runs programs")
	}
	source, err := os.ReadFile("testdata/program/main.go")
	if err != nil {
		t.Fatal(err)
	}
	switched := bytes.Replace(source,
		[]byte("gonum.org/v1/gonum/spatial/kdtree"), []byte("github.com/gosnn/gosnn/snn/kdtree"), 1)
	if bytes.Equal(source, switched) {
		t.Fatal("the program does not import gonum's tree")
	}
	if got, want := run(t, switched), run(t, source); len(want) == 0 || !bytes.Equal(got, want) {
		t.Errorf("got\n%s\nand with gonum\n%s", got, want)
	}
}

func run(t *testing.T, source []byte) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, source, 0o600); err != nil {
		t.Fatal(err)
	}
	var messages bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "go", "run", path)
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &messages)
	}
	return out
}
