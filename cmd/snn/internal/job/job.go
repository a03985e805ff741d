// Package job runs query, pairs, dedupe and dbscan on points that do not fit in memory, as numbered tasks
// over a shared folder. docs/design.md has the method.
//
// A [Planner] reads the input once, and cuts space into blocks that fit. The tasks of the first stage scatter
// the points to their blocks. Every later stage has a task for each block, which indexes the block's points
// and streams past them those of the blocks around. A task's results are filed by wave, a range of ids, and
// [Job.Merge] puts one wave after another in order.
package job

import (
	"context"
	"fmt"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/partition"
	"github.com/gosnn/gosnn/snn"
)

// A Command is a kind of job.
type Command string

// The commands.
const (
	Query  Command = "query"
	Pairs  Command = "pairs"
	Dedupe Command = "dedupe"
	DBSCAN Command = "dbscan"
)

// Spec is what the command line asks for.
type Spec struct {
	Command            Command
	Radius             float64
	MinPoints          int
	Count, ExcludeSelf bool
	Metric             snn.Metric
	Method             snn.Method
	Float32            bool
	// Memory is the bytes that a process may hold, of which its libraries take Reserved.
	Memory, Reserved int64
	// Flags has the value of each flag that bears on the tasks, so that a change can be named.
	Flags map[string]string
}

// Space is a period, a cell, or neither.
type Space struct{ Period, Cell []float64 }

// Plan is all that a task needs to know, besides its number.
type Plan struct {
	Spec
	Space
	// ID tells this job's files from any other's.
	ID  uint32
	Dim int
	// Wide says that the coordinates are float64.
	Wide bool
	// Sets are the points, and perhaps the queries.
	Sets []Set
	// Shares has the files of each task of the first stage.
	Shares []Share
	Blocks *partition.Blocks
	// Capacity is the most points that a task indexes at once, and Wave the number of ids in a wave.
	Capacity, Wave int64
	Estimate       Estimate
}

// A Share is some consecutive files of a set.
type Share struct{ Set, From, To int }

// A Stage is the tasks from First to Last, which need those of the stages before.
type Stage struct {
	Name        string
	First, Last int
}

// Stages returns the stages in order.
func (p *Plan) Stages() []Stage {
	stages := []Stage{{"scatter", 0, len(p.Shares) - 1}}
	for _, step := range stepsOf[float32](p.Command) {
		first := stages[len(stages)-1].Last + 1
		stages = append(stages, Stage{step.name, first, first + len(p.Blocks.Boxes) - 1})
	}
	return stages
}

// Tasks returns their number.
func (p *Plan) Tasks() int {
	return len(p.Shares) + len(stepsOf[float32](p.Command))*len(p.Blocks.Boxes)
}

// asking returns the number of the set that the output has lines for.
func (p *Plan) asking() int { return len(p.Sets) - 1 }

func (p *Plan) waves() int { return int(ceilDiv(p.Sets[p.asking()].Rows, p.Wave)) }

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }

// The keys of a task's file. Those of the first stage:

const (
	skippedKey = iota // the ids of the rows that are no points
	labelsKey         // id, length, text
	firstRimKey
)

func rimKey(block int) int      { return firstRimKey + 2*block }
func interiorKey(block int) int { return rimKey(block) + 1 }

// And of the others:

const (
	pairsKey = iota // pairs of points, or of clusters
	tagsKey         // what a block's task has found out about each point of its rim
	headsKey        // the lowest core point of each of a block's clusters
	firstWaveKey
)

func waveKey(wave int) int  { return firstWaveKey + 2*wave }
func crowdKey(wave int) int { return waveKey(wave) + 1 }

func (p *Plan) keys(number int) int {
	if number < len(p.Shares) {
		return rimKey(len(p.Blocks.Boxes))
	}
	return waveKey(p.waves())
}

// A step is the work of one stage after the first.
type step[T snn.Float] struct {
	name string
	run  func(*task[T]) error
}

func stepsOf[T snn.Float](command Command) []step[T] {
	switch command {
	case Query:
		return []step[T]{{"search", (*task[T]).search}}
	case Pairs:
		return []step[T]{{"join", (*task[T]).join}}
	case Dedupe:
		return []step[T]{{"join within blocks", (*task[T]).listWithin}, {"join across blocks", (*task[T]).listAcross}}
	}
	return []step[T]{{"cluster", (*task[T]).cluster}, {"link", (*task[T]).link}}
}

// Run runs a task on up to the given threads, or 0 for all, unless it has finished. It records a failure.
func (j *Job) Run(ctx context.Context, number, workers int) error {
	if number < 0 || number >= j.Tasks() {
		return fmt.Errorf("there is no task %d: they run from 0 to %d", number, j.Tasks()-1)
	}
	if j.finished(number) {
		return nil
	}
	run := runTask[float32]
	if j.Wide {
		run = runTask[float64]
	}
	err := j.publish(number, func(file *scratch) error { return run(ctx, j, number, workers, file) })
	if err == nil || j.finished(number) { // perhaps by another attempt
		return nil
	}
	j.recordFailure(number, err)
	return fmt.Errorf("task %d: %w", number, err)
}
