package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/docker/go-units"
	"github.com/google/shlex"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gosnn/gosnn/cmd/snn/internal/job"
	"github.com/gosnn/gosnn/cmd/snn/internal/job/slurm"
	"github.com/gosnn/gosnn/snn"
)

// workFlags have a command run as a job: in bounded memory, as tasks over a folder.
type workFlags struct {
	folder   string
	memory   memoryFlag
	slurm    wordsFlag
	planOnly bool
}

// addWorkFlags lets --work take over a command. spec returns what its own flags ask.
func (a *app) addWorkFlags(cmd *cobra.Command, spec func() job.Spec) {
	f, set := &a.flags.work, cmd.Flags()
	f.memory = 1 << 30
	inGroup(cmd, workGroup, func() {
		set.StringVar(&f.folder, "work", "", "run as tasks that keep their files in `DIR`, and can be resumed; POINTS may then be a folder")
		set.Var(&f.memory, "memory", "`SIZE` that each process of --work may hold, such as 500M or 8G")
		set.Var(&f.slurm, "slurm", "run those tasks as Slurm job arrays, with these `OPTIONS` for sbatch")
		set.BoolVar(&f.planOnly, "plan-only", false, "plan them, and leave them to \"snn job run\"")
	})
	cmd.MarkFlagsMutuallyExclusive("slurm", "plan-only")
	_ = cmd.MarkFlagDirname("work")
	completeNothing(cmd, "memory", "slurm")
	inMemory := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		if !set.Changed("work") {
			if slices.ContainsFunc([]string{"memory", "slurm", "plan-only"}, set.Changed) {
				return usagef("--memory, --slurm and --plan-only need --work DIR")
			}
			return inMemory(cmd, files)
		}
		s, flags := spec(), &a.flags
		s.Command, s.Flags, s.Memory = job.Command(cmd.Name()), map[string]string{}, int64(f.memory)
		s.Metric, s.Method, s.Float32, s.ExcludeSelf = flags.metric.value, flags.method.value, flags.file.float32, flags.restrict.excludeSelf
		if snn.Runtime().Backend == "openblas" && a.blockLimit == 0 {
			s.Reserved = openBLASMemory
		}
		set.Visit(func(flag *pflag.Flag) {
			if !slices.Contains(freeFlags, flag.Name) && flag.Value.String() != flag.DefValue {
				s.Flags[flag.Name] = flag.Value.String()
			}
		})
		if err := a.checkWork(&s, files); err != nil {
			return err
		}
		return a.work(cmd.Context(), &s, files)
	}
}

// openBLASMemory covers the code of the C libraries, and their buffers.
const openBLASMemory = 24 << 20

var (
	// freeFlags may change when a job is resumed.
	freeFlags = []string{"output", "quiet", "workers", "work", "slurm", "plan-only"}
	// inMemoryFlags are not for a job.
	inMemoryFlags = []string{"rows", "radius-column", "group-column", "weight-column", "bins", "images", "standardize", "plot"}
)

// checkWork refuses what a job cannot do.
func (a *app) checkWork(spec *job.Spec, files []string) error {
	f := &a.flags.work
	for _, name := range inMemoryFlags {
		if _, given := spec.Flags[name]; given {
			return usagef("--%s cannot be used with --work", name)
		}
	}
	switch {
	case f.folder == "":
		return usagef("--work needs the name of a folder")
	case slices.Contains(files, stdio):
		return usagef("--work cannot read standard input, since it reads each file twice")
	case spec.Command == job.DBSCAN && len(files) > 1:
		return usagef("dbscan cannot label NEW with --work")
	case job.IsOwnName(filepath.Base(a.flags.output)):
		return usagef("%s is the name of one of a job's own files", a.flags.output)
	case hasSuffix(a.flags.output, ".xlsx"):
		return usagef("--work cannot write .xlsx, which is made in memory: use .csv, .parquet or .npy")
	case spec.Memory < job.LeastMemory+spec.Reserved:
		least := memoryFlag(job.LeastMemory + spec.Reserved)
		return usagef("--memory %s is too little: no job runs in less than %s", &f.memory, &least)
	case spec.Command == job.DBSCAN:
		if err := a.checkClustering(spec.Radius, spec.Metric); err != nil {
			return err
		}
	}
	for _, input := range files {
		if output := a.flags.output; isWithin(f.folder, input) || output != "" && output != stdio && isWithin(output, input) {
			return usagef("%s is read whole, so neither --work nor the output can be in it", input)
		}
	}
	if f.slurm != nil {
		if err := slurm.Check(f.slurm); err != nil {
			return usagef("--slurm: %w", err)
		}
	}
	return a.checkSecondFile(files)
}

// isWithin reports whether a path, which need not exist, is a folder or anywhere under it.
func isWithin(path, folder string) bool {
	outer, err := os.Stat(folder)
	path, _ = filepath.Abs(path)
	for ; err == nil && outer.IsDir(); path = filepath.Dir(path) {
		if info, _ := os.Stat(path); info != nil && os.SameFile(info, outer) {
			return true
		} else if path == filepath.Dir(path) {
			break
		}
	}
	return false
}

// memoryFlag is a number of bytes. K, M, G and T are powers of 1024, as they are to Slurm.
type memoryFlag int64

func (m *memoryFlag) Set(text string) error {
	bytes, err := units.RAMInBytes(text)
	if err != nil || bytes <= 0 || bytes > 1<<50 {
		return errors.New("want a size such as 500M or 8G")
	}
	*m = memoryFlag(bytes)
	return nil
}

func (m *memoryFlag) String() string {
	for i, unit := range "TGMK" {
		if size := memoryFlag(1) << (40 - 10*i); *m%size == 0 {
			return fmt.Sprintf("%d%c", *m/size, unit)
		}
	}
	return strconv.FormatInt(int64(*m), 10)
}

func (m *memoryFlag) Type() string { return "size" }

// wordsFlag is nil, or words that were quoted as for a shell. No shell ever sees them.
type wordsFlag []string

func (w *wordsFlag) Set(text string) error {
	words, err := shlex.Split(text)
	*w = append(wordsFlag{}, words...)
	return err
}

func (w *wordsFlag) String() string { return "" }
func (w *wordsFlag) Type() string   { return "options" }
