package contender

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/bench/peers"
)

// Values of Tools.OpenBLASCore that name no core.
const (
	BestCore    = "best"    // choose by the processor's instruction sets
	InheritCore = "inherit" // leave the environment alone
)

const (
	mainPackage     = "github.com/gosnn/gosnn/bench/cmd/snnbench"
	commandPackage  = "github.com/gosnn/gosnn/cmd/snn"
	openBLASProgram = "snnbench-openblas"
)

// Tools says how to start contenders.
type Tools struct {
	Python       string
	OpenBLASCore string
	Kernel       string // for those of ours that force none; "" is the best
	Baseline     string // this program built against an earlier library, or ""
}

// A Launcher compiles and starts contenders. It installs nothing.
type Launcher struct {
	Tools
	Folder string // the contenders' working directory
	tried  map[string]error
}

// NewLauncher unpacks the peers' sources into folder, which must be absolute.
func NewLauncher(tools Tools, folder string) (*Launcher, error) {
	if tools.Kernel != "" && !slices.Contains(asm.Kernels(), tools.Kernel) {
		return nil, fmt.Errorf("no kernel %q here; choose among %s", tools.Kernel, strings.Join(asm.Kernels(), ", "))
	}
	// A relative path would be taken from the contenders' directory.
	if strings.ContainsRune(tools.Python, filepath.Separator) {
		var err error
		if tools.Python, err = filepath.Abs(tools.Python); err != nil {
			return nil, err
		}
	}
	if tools.Baseline != "" {
		var err error
		if tools.Baseline, err = filepath.Abs(tools.Baseline); err == nil {
			_, err = exec.LookPath(tools.Baseline)
		}
		if err != nil {
			return nil, fmt.Errorf("the baseline: %w", err)
		}
	}
	return &Launcher{Tools: tools, Folder: folder, tried: map[string]error{}}, os.CopyFS(folder, peers.Sources)
}

// Command prepares the program that runs c on the input. Its error says what
// is missing and how to get it.
func (l *Launcher) Command(ctx context.Context, c Contender, in protocol.Input) ([]string, error) {
	if c.Kernel != "" && !slices.Contains(asm.Kernels(), c.Kernel) {
		return nil, fmt.Errorf("this processor or build has no %s kernel", c.Kernel)
	}
	if c.Threads > runtime.NumCPU() {
		return nil, fmt.Errorf("it needs %d cores", c.Threads)
	}
	if c.Baseline {
		return l.baseline(c)
	}
	command, err := l.prepare(ctx, c, in)
	if err != nil && c.Package != "" {
		return nil, fmt.Errorf("%w; on Debian: apt-get install %s", err, c.Package)
	}
	return command, err
}

func (l *Launcher) baseline(c Contender) ([]string, error) {
	program := l.Baseline
	if c.Runtime == GoOpenBLAS {
		program += "-openblas"
	}
	program, err := exec.LookPath(program)
	return []string{program, "worker"}, err
}

func (l *Launcher) prepare(ctx context.Context, c Contender, in protocol.Input) ([]string, error) {
	switch c.Runtime {
	case Python:
		probe := fmt.Sprintf("import importlib.util as u; u.find_spec(%q) or exit('no module %s')", c.Module, c.Module)
		return []string{l.Python, "peer.py"}, l.once(ctx, l.Python, "-c", probe)
	case Cpp:
		program, err := l.compile(ctx, c.Engine, in)
		return []string{program}, err
	}
	self, err := os.Executable()
	if err != nil || c.Runtime == Go {
		return []string{self, "worker"}, err
	}
	if c.Runtime == GoCommand {
		if strings.Contains(c.Engine, "node") && os.Getenv("SNN_SLURM") == "" {
			return nil, errors.New("it needs the cluster that make bench-beyond starts")
		}
		return []string{self, "worker"}, l.once(ctx, "go", "build", "-o", filepath.Join(l.Folder, protocol.CommandFile), commandPackage)
	}
	// An installation without Go keeps the OpenBLAS build beside this one.
	if program, err := exec.LookPath(filepath.Join(filepath.Dir(self), openBLASProgram)); err == nil {
		return []string{program, "worker"}, nil
	}
	program := filepath.Join(l.Folder, openBLASProgram)
	return []string{program, "worker"}, l.once(ctx, "go", "build", "-tags", "openblas", "-o", program, mainPackage)
}

// compile keeps its programs in the user's cache, under a digest of all that
// shapes them: the preprocessed source covers the headers and the processor.
func (l *Launcher) compile(ctx context.Context, name string, in protocol.Input) (string, error) {
	element := "float"
	if in.Float64 {
		element = "double"
	}
	args := []string{
		"-std=c++17", "-O3", "-march=native", "-ffp-contract=fast", "-fopenmp", "-DNDEBUG",
		"-DPEER_DIM=" + strconv.Itoa(in.Dim), "-DPEER_REAL=" + element, filepath.Join(l.Folder, "cpp", name+".cpp"),
	}
	expanded := filepath.Join(l.Folder, fmt.Sprintf("%s-%d-%s.ii", name, in.Dim, element))
	if err := l.once(ctx, "g++", append(args, "-E", "-P", "-dD", "-o", expanded)...); err != nil {
		return "", err
	}
	source, err := os.ReadFile(expanded)
	if err != nil {
		return "", err
	}
	cache, err := os.UserCacheDir()
	if cache = filepath.Join(cache, "snnbench"); err != nil || os.MkdirAll(cache, 0o750) != nil {
		cache = l.Folder
	}
	program := filepath.Join(cache, fmt.Sprintf("%s-%.8x", name, sha256.Sum256(source)))
	if _, err := os.Stat(program); err == nil {
		return program, nil
	}
	partial := fmt.Sprintf("%s.%d", program, os.Getpid())
	if err := l.once(ctx, "g++", append(args, "-o", partial)...); err != nil {
		return "", err
	}
	return program, os.Rename(partial, program)
}

// once runs a command the first time that it is asked for, and remembers the outcome.
func (l *Launcher) once(ctx context.Context, name string, args ...string) error {
	key := name + " " + strings.Join(args, " ")
	if _, ok := l.tried[key]; !ok {
		output, err := exec.CommandContext(ctx, name, args...).CombinedOutput()
		if err != nil {
			err = fmt.Errorf("%s: %s", filepath.Base(name), l.cause(string(output), err))
		}
		l.tried[key] = err
	}
	return l.tried[key]
}

// cause picks the telling line of a failed program's output.
func (l *Launcher) cause(output string, err error) string {
	for line := range strings.Lines(strings.ReplaceAll(output, l.Folder+string(filepath.Separator), "")) {
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "#") {
			return line
		}
	}
	return err.Error()
}

func (l *Launcher) environment(c Contender, threads int) []string {
	env := os.Environ()
	if l.OpenBLASCore != InheritCore {
		env = slices.DeleteFunc(env, func(v string) bool {
			return strings.HasPrefix(v, "OPENBLAS_CORETYPE=") || strings.HasPrefix(v, "OPENBLAS_L2_SIZE=")
		})
		if core := l.core(); core != "" {
			env = append(env, "OPENBLAS_CORETYPE="+core)
		}
	}
	for _, name := range []string{"GOMAXPROCS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"} {
		env = append(env, name+"="+strconv.Itoa(threads))
	}
	if c.Runtime == GoOpenBLAS { // as the command sets it: our workers are the threads
		env = append(env, "OPENBLAS_NUM_THREADS=1")
	}
	if c.Kernel != "" {
		return append(env, "SNN_KERNEL="+c.Kernel)
	}
	return append(env, "SNN_KERNEL="+l.Kernel)
}

// core names OpenBLAS's kernels outright, because a release older than the
// processor falls back to slow ones.
func (l *Launcher) core() string {
	switch {
	case l.OpenBLASCore != BestCore:
		return l.OpenBLASCore
	case cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ, cpuid.AVX512VL):
		return "SkylakeX"
	case cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3):
		return "Haswell"
	}
	return ""
}
