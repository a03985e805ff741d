package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/snn"
)

// clumped returns points in a cube, one to a unit of volume, of which the second half are in one clump.
func clumped(t *testing.T, n int) string {
	t.Helper()
	data := make([]float32, 3*n)
	for i, v := range uniform(1, 3*n) {
		if data[i] = float32(v) * 80; i >= len(data)/2 {
			data[i] = 40 + float32(v)
		}
	}
	return npy(t, 3, data...)
}

// leastMemory is the least --memory that this build takes.
func leastMemory() int {
	if snn.Runtime().Backend == "openblas" {
		return job.LeastMemory + openBLASMemory
	}
	return job.LeastMemory
}

func TestWorkKeepsToItsBudget(t *testing.T) {
	inFolder(t, map[string]string{"p.npy": clumped(t, 400_000)})
	for _, line := range []string{"dedupe -r 0.7", "dbscan --eps 0.7", "pairs -r 0.01", "query -r 0.01"} {
		cmd, stderr := process(t, fmt.Sprint(line, " p.npy --work w -o out.parquet --memory ", leastMemory()))
		cmd.Env = append(cmd.Env, reportPeak+"=1")
		if err := cmd.Run(); err != nil {
			t.Fatalf("%s: %v: %s", line, err, stderr)
		}
		if peak, _ := strconv.Atoi(regexp.MustCompile(`VmHWM:\s+(\d+)`).FindStringSubmatch(stderr.String())[1]); peak<<10 > leastMemory()+32<<20 {
			t.Errorf("%s held %d kB", line, peak)
		}
	}
}

func TestWorkSurvivesBeingKilled(t *testing.T) {
	const line = "dedupe -r 0.7 p.npy"
	inFolder(t, map[string]string{"p.npy": clumped(t, 200_000)})
	want, random := succeed(t, "", line).stdout, rand.New(rand.NewPCG(1, 1))
	for patience := 20.0; ; patience *= 1.2 {
		cmd, stderr := process(t, fmt.Sprint(line, " --work w -o out.csv --memory ", leastMemory()))
		must(t, cmd.Start())
		timer := time.AfterFunc(time.Duration(patience*(1+random.Float64()))*time.Millisecond, func() { _ = cmd.Process.Kill() })
		err := cmd.Wait()
		if timer.Stop(); err == nil {
			break
		} else if cmd.ProcessState.Exited() {
			t.Fatalf("%v: %s", err, stderr)
		}
	}
	if left, _ := os.ReadDir("w"); contents(t, "out.csv") != want || len(left) > 0 {
		t.Errorf("the result differs, or it left %v", left)
	}
}

func TestWorkNamesAFileThatCannotGrow(t *testing.T) {
	const line = "pairs -r 0.01 p.npy --work w"
	inFolder(t, map[string]string{"p.npy": clumped(t, 20_000)})
	cmd, stderr := process(t, line)
	cmd.Args = append([]string{"sh", "-c", `ulimit -f 100; exec "$@"`, "sh"}, cmd.Args...)
	if cmd.Path = "/bin/sh"; cmd.Run() == nil {
		t.Fatal("it succeeded")
	}
	wantMention(t, stderr.String(), "task 0: ", "snnjob-task-000000", "file too large")
	wantMention(t, succeed(t, "", "job status w").stdout, "1 failed", "file too large")
	if got := succeed(t, "", line).stdout; sortedLines(got) != sortedLines(succeed(t, "", "pairs -r 0.01 p.npy").stdout) {
		t.Error("the result differs")
	}
}

// TestSlurm is run by "make slurm-test".
func TestSlurm(t *testing.T) {
	cluster := os.Getenv("SNN_SLURM")
	if cluster == "" {
		t.Skip("needs the cluster that .ci/slurm starts")
	}
	const line, folder = "dbscan --eps 1 --period 80", "w %j $(touch run) 'x;"
	inFolder(t, map[string]string{"p.npy": clumped(t, 600_000)})
	must(t, os.Mkdir("shards", 0o700))
	must(t, os.Link("p.npy", "shards/`touch run`.npy"))
	succeed(t, "", line+" p.npy -o want.npy")

	cmd, stderr := process(t, fmt.Sprint(line, " shards -o got.npy --memory ", leastMemory()))
	cmd.Args = append(cmd.Args, "--work", folder, "--slurm", "--partition=cpu --comment 'two words'")
	must(t, cmd.Start())
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	var steps []int
	for ; steps == nil; steps = stepsOn(t, cluster, "n2") {
		if time.Sleep(10 * time.Millisecond); len(ended) > 0 {
			t.Fatalf("no task ran on n2: %s", stderr)
		}
	}
	for _, pid := range append([]int{number(t, contents(t, filepath.Join(cluster, "n2.pid")))}, steps...) {
		_ = syscall.Kill(pid, syscall.SIGKILL) // it may have ended
	}
	if err := <-ended; err != nil {
		t.Fatalf("%v: %s", err, stderr)
	}
	if contents(t, "got.npy") != contents(t, "want.npy") {
		t.Error("the result differs")
	}
	wantMention(t, contents(t, filepath.Join(cluster, "completed")), "NodeList=n1", "JobState=NODE_FAIL")
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
	if _, err := os.Stat("run"); err == nil {
		t.Error("a name was run as a command")
	}

	cmd, stderr = process(t, line+" p.npy --work w --slurm=--partition=none")
	if cmd.Run() == nil {
		t.Error("a partition that does not exist was no error")
	}
	wantMention(t, stderr.String(), "sbatch failed", "partition")
}

func number(t *testing.T, text string) int {
	t.Helper()
	n, err := strconv.Atoi(strings.TrimSpace(text))
	must(t, err)
	return n
}

// stepsOn returns the processes of the tasks on a node of a cluster, each with its slurmstepd.
func stepsOn(t *testing.T, cluster, node string) (pids []int) {
	t.Helper()
	processes, _ := filepath.Glob("/proc/[0-9]*")
	for _, process := range processes {
		environment, _ := os.ReadFile(process + "/environ") // one that has ended has none
		status, _ := os.ReadFile(process + "/status")
		parent := regexp.MustCompile(`PPid:\s+(\d+)`).FindSubmatch(status)
		settings := strings.Split(string(environment), "\x00")
		if parent != nil && string(parent[1]) != "1" && slices.Contains(settings, "SNN_SLURM="+cluster) && slices.Contains(settings, "SLURMD_NODENAME="+node) {
			pids = append(pids, number(t, string(parent[1])), number(t, filepath.Base(process)))
		}
	}
	return pids
}
