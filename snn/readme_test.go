package snn_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

func TestReadmeExamplePrintsWhatItSays(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the compiler")
	}
	readme, err := os.ReadFile("../README.md")
	noError(t, err)
	example := regexp.MustCompile("(?s)```go\r?\n(.*?// prints ([^\r\n]*).*?)```").FindSubmatch(readme)
	if example == nil {
		t.Fatal("the README has no Go example that says what it prints")
	}
	program := filepath.Join(t.TempDir(), "main.go")
	noError(t, os.WriteFile(program, example[1], 0o600))
	run := exec.CommandContext(t.Context(), "go", "run", program)
	run.Stderr = os.Stderr
	output, err := run.Output()
	if want := string(example[2]) + "\n"; err != nil || string(output) != want {
		t.Errorf("got %q and error %v, want %q", output, err, want)
	}
}
