package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/cmd/snn/internal/table"
	"github.com/gosnn/gosnn/snn/pointio"
)

// work plans a job or resumes it, runs its tasks, and merges their results.
func (a *app) work(ctx context.Context, spec *job.Spec, files []string) error {
	a.limitMemory(spec)
	var (
		sets   [][]job.File
		inputs []string
	)
	for _, path := range files {
		set, err := job.List(path)
		if err != nil {
			return err
		}
		sets = append(sets, set)
		for _, file := range set {
			inputs = append(inputs, file.Path)
		}
	}
	folder, err := filepath.Abs(a.flags.work.folder)
	if err != nil {
		return err
	}
	if err := errors.Join(a.tryOutput(inputs), os.MkdirAll(folder, 0o777)); err != nil {
		return err
	}
	j, err := job.Open(folder)
	resumed := err == nil
	switch {
	case errors.Is(err, fs.ErrNotExist):
		var plan *job.Plan
		if plan, err = a.plan(ctx, spec, files, sets); err == nil {
			j, err = job.Start(folder, plan)
		}
	case resumed:
		if difference := j.Difference(spec, sets); difference != "" {
			err = fmt.Errorf("%s has an unfinished job that is not this one: %s. Finish that, choose another folder, or drop it with \"snn job clean\"", folder, difference)
		}
	}
	if err != nil {
		return err
	}
	a.note("%s in %d stages, and a merge; about %s of disk in %s, and %s of processor time",
		plural(j.Tasks(), "task"), len(j.Stages()), formatBytes(int64(min(j.Estimate.Disk, 9e18))), folder, formatSeconds(j.Estimate.Seconds))
	if a.flags.work.planOnly {
		return a.printStatus(j)
	}
	if err := a.runTasks(ctx, j, resumed); err != nil {
		return err
	}
	err = a.merge(ctx, j, inputs)
	if err != nil && !isClosedPipe(err) {
		return err
	}
	return errors.Join(err, j.Clean())
}

// limitMemory has the collector keep the process within a budget, unless it is a test's.
func (a *app) limitMemory(spec *job.Spec) {
	const runtimeItself = 5 << 20
	if a.blockLimit == 0 {
		debug.SetMemoryLimit(min(spec.Memory-spec.Reserved+runtimeItself, debug.SetMemoryLimit(-1)))
	}
}

// tryOutput refuses a bad output before the work. It leaves no file, since the job may be killed long before it has one.
func (a *app) tryOutput(inputs []string) error {
	if info, err := os.Stat(a.flags.output); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil // a pipe's reader would take a trial for the end
	}
	trial := &app{stdin: a.stdin, stdout: a.stdout, flags: a.flags}
	defer trial.files.Discard()
	_, err := trial.createResults(inputs)
	return err
}

func (a *app) plan(ctx context.Context, spec *job.Spec, names []string, sets [][]job.File) (*job.Plan, error) {
	points := &source{name: names[0], schema: new(pointio.Points)}
	var notes pointio.Points
	planner := &job.Planner{Spec: *spec, BlockLimit: a.blockLimit}
	planner.Check = func(dim int) error {
		points.dim = dim
		return a.checkEmptyIndex(points, spec.Radius)
	}
	planner.Report = func(schema *pointio.Points) {
		const mostNotes = 20 // a thousand files tend to have the same to say
		notes.Notes = append(notes.Notes, schema.Notes[:min(len(schema.Notes), max(mostNotes-len(notes.Notes), 0))]...)
	}
	for i, files := range sets {
		request, opts := a.request(role{like: []*source{nil, points}[i]})
		task := a.begin("reading " + names[i])
		schema, set, err := planner.Read(job.Set{Files: files, Options: opts, OwnColumns: request.OwnColumns})
		if task.Stop(); err != nil {
			return nil, inFlagTerms(err, i > 0 && points.columnName(0) != "")
		}
		if i > 0 && a.flags.file.queryIDColumn != "" && !set.Labelled {
			return nil, usagef("%s has no column %q for --query-id-column", names[i], opts.IDColumn)
		}
		a.reportNotes(&notes)
		a.report(names[i], schema, int(set.Points), int(set.Rows-set.Points))
		if schema.Notes, notes.Notes = nil, nil; i == 0 {
			points.schema = schema
			if err := a.checkEmptyIndex(points, spec.Radius); err != nil { // now with the file's own box
				return nil, err
			}
		}
	}
	return planner.Finish(ctx, job.Space{Period: points.period, Cell: points.cell})
}

// checkEmptyIndex settles the space of points that are not at hand.
func (a *app) checkEmptyIndex(points *source, radius float64) error {
	if err := a.checkSpace(points, radius); err != nil {
		return err
	}
	_, err := a.indexByID(points)
	return err
}

func (a *app) merge(ctx context.Context, j *job.Job, inputs []string) error {
	out, err := a.createResults(inputs)
	if err == nil && out.out.file != nil {
		err = j.NoteOutput(out.out.file.Temporary())
	}
	if err != nil {
		return err
	}
	task := a.beginStreaming("merging", out.out)
	summary, err := j.Merge(ctx, a.flags.workers.value, func(points, queries *table.Names) (table.Writer, error) {
		err := out.start(columnsOf(&j.Spec, points, queries)...)
		return out.Writer, err
	}, task.Set)
	if task.Stop(); err == nil {
		err = out.commit()
	}
	switch points := int(j.Sets[0].Points); {
	case err != nil:
	case j.Command == job.Dedupe:
		a.summarizeKept(points, int(summary.Kept))
	case j.Command == job.DBSCAN:
		a.summarizeClusters(points, int(summary.Clusters), int(summary.Core), int(summary.Noise))
	}
	return err
}

func columnsOf(spec *job.Spec, points, queries *table.Names) []table.Column {
	switch {
	case spec.Command == job.Pairs:
		return pairColumns(points)
	case spec.Command == job.Dedupe:
		return representativeColumns(points)
	case spec.Command == job.DBSCAN:
		return append([]table.Column{pointColumn("point", points)}, clusterColumns...)
	case spec.Count:
		return []table.Column{pointColumn("query", queries), intColumn("count")}
	}
	return neighborColumns(points, queries)
}

func formatSeconds(seconds float64) string {
	const minute, hour, day = 60, 3600, 86400
	switch {
	case seconds < 2*minute:
		return plural(max(int(seconds+0.5), 1), "second")
	case seconds < 2*hour:
		return plural(int(seconds/minute), "minute")
	case seconds < 4*day:
		return plural(int(seconds/hour), "hour")
	}
	return fmt.Sprintf("%.0f days", seconds/day)
}
