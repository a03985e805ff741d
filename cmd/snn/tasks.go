package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/cmd/snn/internal/job/slurm"
)

// runTasks has every unfinished task run, here or by Slurm.
func (a *app) runTasks(ctx context.Context, j *job.Job, resumed bool) error {
	var queue *slurm.Queue
	if options := a.flags.work.slurm; options != nil {
		program, err := os.Executable()
		if err != nil {
			return err
		}
		const beyondBudget = 64 << 20
		queue = &slurm.Queue{Name: fmt.Sprintf("snn-%08x", j.ID), Program: program, Folder: j.Folder, Options: options, Memory: j.Memory + beyondBudget}
		a.note("its Slurm jobs are named %s, and go on if this command is stopped", queue.Name)
	}
	if resumed {
		if err := a.resume(ctx, j, queue); err != nil {
			return err
		}
	}
	bar := a.begin("running tasks")
	defer bar.Stop()
	for _, stage := range j.Stages() {
		if queue != nil {
			if err := runOnSlurm(ctx, j, queue, stage, bar.Set); err != nil {
				return err
			}
			continue
		}
		for number := stage.First; number <= stage.Last; number++ {
			bar.Set(number, j.Tasks())
			if err := j.Run(ctx, number, a.flags.workers.value); err != nil {
				return inFlagTerms(err, false)
			}
		}
	}
	return nil
}

// resume waits for what an earlier command submitted, and drops what cannot be used.
func (a *app) resume(ctx context.Context, j *job.Job, queue *slurm.Queue) error {
	if queue != nil {
		waiting := a.begin("waiting for the earlier Slurm jobs")
		err := queue.Wait(ctx, func() (bool, error) { return false, nil })
		if waiting.Stop(); err != nil {
			return err
		}
	}
	if err := j.Tidy(); err != nil {
		return err
	}
	checking := a.begin("checking the finished tasks")
	damaged, err := j.Verify(checking.Set)
	checking.Stop()
	for _, path := range damaged {
		a.message("%s is damaged: its task will run again", path)
	}
	states, listing := j.States()
	a.note("going on from %d finished of %s", countOf(states, job.Finished), plural(len(states), "task"))
	return cmp.Or(err, listing)
}

func countOf(states []job.State, state job.State) (count int) {
	for _, s := range states {
		if s == state {
			count++
		}
	}
	return count
}

// runOnSlurm submits a stage, and again the tasks that were killed, since Slurm does that only for a lost node.
func runOnSlurm(ctx context.Context, j *job.Job, queue *slurm.Queue, stage job.Stage, progress func(done, total int)) error {
	// Starting an element takes Slurm a second or so, so short tasks share one.
	const attempts, secondsPerElement, shortestArray = 3, 20, 2
	length := min(stage.Last+1-stage.First, int(min(j.Estimate.Seconds/secondsPerElement, slurm.MaxArray-shortestArray))+shortestArray)
	var (
		pending []int
		states  []job.State
		array   string
	)
	done := func() (_ bool, err error) {
		states, err = j.States()
		progress(countOf(states, job.Finished), len(states))
		pending = pending[:0]
		for number := stage.First; number <= stage.Last; number++ {
			if states[number] != job.Finished {
				pending = append(pending, number)
			}
		}
		return len(pending) == 0, err
	}
	for attempt := 0; ; attempt++ {
		if over, err := done(); over || err != nil {
			return err
		}
		if failed := slices.Index(states, job.Failed); failed >= 0 {
			return fmt.Errorf("task %d: %s", failed, j.Failure(failed))
		}
		if attempt == attempts {
			return fmt.Errorf("task %d has not finished in %d attempts, the last as Slurm job %s: %s", pending[0], attempts, array,
				cmp.Or(queue.Log(array, (pending[0]-stage.First)%length), "it left no log; can every node reach "+j.Folder+", and has that room?"))
		}
		var err error
		if array, err = queue.Submit(ctx, stage.First, stage.Last, length, pending); err == nil {
			err = queue.Wait(ctx, done)
		}
		if err != nil {
			return err
		}
	}
}
