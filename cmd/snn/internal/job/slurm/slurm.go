// Package slurm submits numbered tasks as job arrays, and waits for them. Slurm itself runs them again if a node is lost.
package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// script never changes: all that varies comes as arguments, so that no name can become shell code. An element of
// the array runs every so manyth task.
const script = `#!/bin/sh
# Arguments: the snn program, the job's folder, the first and last task of a stage, and the length of the array.
export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-}}"
exec "$1" job run --quiet -- "$2" "$(($3 + SLURM_ARRAY_TASK_ID))-$4:$5"
`

// MaxArray is the longest array that Slurm takes by default.
const MaxArray = 1000

// A Queue has the arrays of one job, which share a name.
type Queue struct {
	Name string
	// Program and Folder are absolute paths that every node has.
	Program, Folder string
	// Options are the user's own for sbatch.
	Options []string
	// Memory is the bytes that an element needs.
	Memory int64
}

// Check refuses options that would undo ours, and a machine without Slurm.
func Check(options []string) error {
	for _, option := range options {
		name, _, _ := strings.Cut(option, "=")
		if !strings.HasPrefix(name, "--") && len(name) > 2 {
			name = name[:2]
		}
		if slices.Contains([]string{"-a", "--array", "-J", "--job-name", "--wrap", "-W", "--wait", "-M", "--clusters", "--test-only"}, name) {
			return fmt.Errorf("%s cannot be among the options for sbatch", name)
		}
	}
	for _, program := range []string{"sbatch", "squeue"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("Slurm's %s is not installed here", program) //nolint:staticcheck // It is a name.
		}
	}
	return nil
}

func run(ctx context.Context, program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", program, err, strings.TrimSpace(stderr.String()))
	}
	return strings.TrimSpace(string(out)), nil
}

// Submit has the pending ones of the tasks from first to last run by an array of a given length, and returns its id.
func (q *Queue) Submit(ctx context.Context, first, last, length int, pending []int) (id string, err error) {
	path := filepath.Join(q.Folder, "snnjob-batch.sh")
	if err := os.WriteFile(path, []byte(script), 0o666); err != nil {
		return "", err
	}
	var elements []string
	for element := range length {
		if slices.ContainsFunc(pending, func(task int) bool { return (task-first)%length == element }) {
			elements = append(elements, strconv.Itoa(element))
		}
	}
	// In the name of a log, % starts a field, and \ turns those off.
	log := filepath.Join(strings.ReplaceAll(q.Folder, "%", "%%"), "snnjob-log-%A_%a")
	if strings.Contains(log, `\`) {
		log = os.DevNull
	}
	args := slices.Concat([]string{"--parsable", "--requeue", "--output=" + log, "--open-mode=append"}, q.Options, []string{
		"--job-name=" + q.Name, "--array=" + strings.Join(elements, ","),
		"--", path, q.Program, q.Folder, strconv.Itoa(first), strconv.Itoa(last), strconv.Itoa(length),
	})
	asksMemory := !slices.ContainsFunc(q.Options, func(option string) bool { return strings.HasPrefix(option, "--mem") })
	if asksMemory {
		id, err = run(ctx, "sbatch", append([]string{fmt.Sprintf("--mem=%dM", q.Memory>>20+1)}, args...)...)
	}
	if !asksMemory || err != nil && strings.Contains(strings.ToLower(err.Error()), "memory") { // some clusters do not count memory
		id, err = run(ctx, "sbatch", args...)
	}
	id, _, _ = strings.Cut(id, ";")
	return id, err
}

// Log returns the last lines of the log of an array's element.
func (q *Queue) Log(id string, element int) string {
	text, _ := os.ReadFile(filepath.Join(q.Folder, fmt.Sprintf("snnjob-log-%s_%d", id, element))) // there may be none
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return strings.Join(lines[max(len(lines)-3, 0):], "; ")
}

// Wait returns once done is true, or the job has nothing queued or running. It asks Slurm ever less often, which spares the controller.
func (q *Queue) Wait(ctx context.Context, done func() (bool, error)) error {
	const look, longestPause, patience = 100 * time.Millisecond, 30 * time.Second, 10 * time.Minute
	start := time.Now()
	for next, answered := start, start; ; time.Sleep(max(look, min(time.Since(start)/200, longestPause/10))) {
		if over, err := done(); over || err != nil {
			return err
		}
		if time.Now().Before(next) {
			continue
		}
		queued, err := run(ctx, "squeue", "--noheader", "--name="+q.Name, "--format=%i")
		switch {
		case err == nil && queued == "":
			return nil
		case err == nil:
			answered = time.Now()
		case ctx.Err() != nil || answered.Equal(start) || time.Since(answered) > patience:
			return err
		}
		next = time.Now().Add(min(time.Second+time.Since(start)/20, longestPause))
	}
}
