package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
)

func (a *app) jobCommand() *cobra.Command {
	status := &cobra.Command{
		Use:   "status DIR",
		Short: "Show a job's stages, progress and failures",
		Args:  cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			j, err := openJob(args[0])
			if info, _ := os.Stat(args[0]); errors.Is(err, errNoJob) && info != nil && info.IsDir() {
				_, err = fmt.Fprintln(a.stdout, err)
			} else if err == nil {
				err = a.printStatus(j)
			}
			return err
		},
	}
	run := &cobra.Command{
		Use:   "run [flags] DIR TASK",
		Short: "Run one numbered task of a job",
		Long: `Run one numbered task, or a range such as 4-9, or every third of one as 4-9:3.
A task needs those of all earlier stages, and does nothing if it has finished.
When all have, the job's own command merges their results.`,
		Example: `  snn dedupe -r 0.1 --work tmp --plan-only shards/
  snn job run tmp 0`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			first, last, step, err := parseTasks(args[1])
			if err != nil {
				return err
			}
			j, err := openJob(args[0])
			if err != nil {
				return err
			}
			a.limitMemory(&j.Spec)
			for number := first; number <= last && err == nil; number += step {
				if err = j.Run(cmd.Context(), number, a.flags.workers.value); err == nil {
					a.note("task %d has finished", number)
				}
			}
			return inFlagTerms(err, false)
		},
	}
	run.Flags().Var(&a.flags.workers, "workers", "search on `N` threads (default all processors)")
	run.Flags().BoolVarP(&a.flags.quiet, "quiet", "q", false, "print no notes")
	clean := &cobra.Command{
		Use:   "clean DIR",
		Short: "Drop an unfinished job, and leave the folder's other files",
		Args:  cobra.ExactArgs(1),
		RunE:  func(_ *cobra.Command, args []string) error { return (&job.Job{Folder: args[0]}).Clean() },
	}
	cmd := &cobra.Command{
		Use:     "job status|run|clean DIR",
		Short:   "Look at, run or drop the tasks of a command with --work",
		Example: `  snn job status tmp`,
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return usagef("job needs one of status, run and clean") },
	}
	cmd.AddCommand(status, run, clean)
	return cmd
}

var errNoJob = errors.New("has no job: one that has finished leaves no files")

func openJob(folder string) (*job.Job, error) {
	j, err := job.Open(folder)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s %w", folder, errNoJob)
	}
	return j, err
}

var taskRange = regexp.MustCompile(`^(\d{1,9})(?:-(\d{1,9})(?::(\d{1,9}))?)?$`)

func parseTasks(text string) (first, last, step int, err error) {
	if parts := taskRange.FindStringSubmatch(text); parts != nil {
		first, _ = strconv.Atoi(parts[1])
		last, _ = strconv.Atoi(cmp.Or(parts[2], parts[1]))
		step, _ = strconv.Atoi(cmp.Or(parts[3], "1"))
	}
	if step == 0 || last < first {
		err = usagef("%q is no task: want a number, or a range such as 4-9", text)
	}
	return first, last, step, err
}

func (a *app) printStatus(j *job.Job) error {
	states, err := j.States()
	if err != nil {
		return err
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s of %s: %d of %s finished\n", j.Command, plural(int(j.Sets[0].Points), "point"), countOf(states, job.Finished), plural(len(states), "task"))
	for i, stage := range j.Stages() {
		own := states[stage.First : stage.Last+1]
		fmt.Fprintf(&text, "stage %d, %s: tasks %d-%d: %d finished, %d started, %d failed, %d waiting\n", i+1, stage.Name, stage.First, stage.Last,
			countOf(own, job.Finished), countOf(own, job.Started), countOf(own, job.Failed), countOf(own, job.Waiting))
	}
	for number, state := range states {
		if state == job.Failed {
			fmt.Fprintf(&text, "task %d failed: %s\n", number, j.Failure(number))
		}
	}
	_, err = fmt.Fprint(a.stdout, text.String())
	return err
}
