package main

import (
	"bufio"
	"context"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

const actAsCommand, reportPeak = "SNN_TEST_ACT_AS_COMMAND", "SNN_TEST_REPORT_PEAK"

// TestMain lets the test binary stand in for the command, which saves building it.
func TestMain(m *testing.M) {
	if os.Getenv(reportPeak) != "" { // a parent's own account of it would include the parent's
		code := (&app{stdout: os.Stdout, stderr: os.Stderr}).run(context.Background(), os.Args[1:])
		status, _ := os.ReadFile("/proc/self/status")
		_, _ = os.Stderr.Write(status)
		os.Exit(code)
	}
	if os.Getenv(actAsCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

func process(t *testing.T, line string) (*exec.Cmd, *strings.Builder) {
	t.Helper()
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("starts a Unix process")
	}
	self, err := os.Executable()
	must(t, err)
	cmd := exec.CommandContext(t.Context(), self, strings.Fields(line)...)
	cmd.Env = append(os.Environ(), actAsCommand+"=1")
	stderr := new(strings.Builder)
	cmd.Stderr = stderr
	return cmd, stderr
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	inFolder(t, map[string]string{"p.npy": npy(t, 2, uniform(1, 2*30000)...)})
	for _, line := range []string{"query -r 9", "nearest -k 30000", "pairs -r 9", "dbscan --eps 0.01 --plot p.svg"} {
		cmd, stderr := process(t, line+" -q p.npy")
		stdout, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		_, err = bufio.NewReader(stdout).ReadString('\n')
		must(t, err)
		must(t, stdout.Close())
		if err := cmd.Wait(); err != nil || stderr.Len() > 0 {
			t.Errorf("%s: %v: %s", line, err, stderr)
		}
	}
	wantMention(t, contents(t, "p.svg"), "</svg>")
	wantNoTemporaries(t)
}

func TestSignalLeavesTheOldFile(t *testing.T) {
	inFolder(t, map[string]string{"p.npy": npy(t, 2, uniform(1, 2*30000)...), "out": "old"})
	for _, c := range []struct {
		line    string
		written int64 // the signal waits for this many bytes
		signal  syscall.Signal
	}{
		{"query -r 9 p.npy", 1, syscall.SIGINT},
		{"pairs -r 9 p.npy", 1, syscall.SIGTERM},
		{"index -", 0, syscall.SIGINT}, // blocked on its input
	} {
		if signal.Ignored(c.signal) { // in a shell's background job; the child would inherit that
			c.signal = syscall.SIGTERM
		}
		cmd, stderr := process(t, c.line+" -q -o out")
		_, err := cmd.StdinPipe()
		must(t, err)
		must(t, cmd.Start())
		ended := make(chan error, 1)
		go func() { ended <- cmd.Wait() }()
		for temporarySize() < c.written && len(ended) == 0 {
			time.Sleep(time.Millisecond)
		}
		must(t, cmd.Process.Signal(c.signal))
		err = <-ended
		if status, ok := cmd.ProcessState.Sys().(syscall.WaitStatus); !ok || status.Signal() != c.signal || stderr.Len() > 0 {
			t.Errorf("%s: %v: %s", c.line, err, stderr)
		}
		if contents(t, "out") != "old" {
			t.Errorf("%s changed the old file", c.line)
		}
		wantNoTemporaries(t)
	}
}

// temporarySize returns -1 until there is a temporary file.
func temporarySize() int64 {
	names, _ := filepath.Glob(".snn-*")
	for _, name := range names {
		if info, err := os.Stat(name); err == nil {
			return info.Size()
		}
	}
	return -1
}

func TestFullDiskIsAFailure(t *testing.T) {
	cmd, stderr := process(t, "query -r 1 testdata/points.csv")
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer func() { must(t, full.Close()) }()
	cmd.Stdout = full
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != exitFailure {
		t.Errorf("got %v", err)
	}
	wantMention(t, stderr.String(), "no space left")
}
