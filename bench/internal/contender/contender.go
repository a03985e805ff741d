// Package contender starts the processes that the harness measures. Ours are
// processes too, since a backend and a kernel are chosen once for a process.
package contender

// A Runtime is the kind of program that hosts a contender.
type Runtime int

// The runtimes.
const (
	Go         Runtime = iota // this program
	GoOpenBLAS                // this program, built with -tags openblas
	GoCommand                 // this program, with the snn command at hand
	Python
	Cpp
)

// A Contender is one way to answer a workload.
type Contender struct {
	Name    string
	Runtime Runtime
	Engine  string // what its program knows it as
	Ours    bool   // whether a wrong answer fails the run
	Kernel  string // the kernel to force, if any
	Float64 bool   // whether it gets float64 whatever the workload says
	Threads int    // 0 for the run's own number
	Module  string // that Python must be able to import
	Package string // the Debian packages that it needs

	Baseline bool // whether Tools.Baseline hosts it, in place of this program
}

// The library's contenders.
var (
	SNN          = Contender{Name: "snn", Engine: "auto", Ours: true}
	SNNOpenBLAS  = withOpenBLAS("snn-openblas", "auto")
	SNNAVX512    = Contender{Name: "snn-avx512", Engine: "auto", Ours: true, Kernel: "avx512"}
	SNNAVXVNNI   = Contender{Name: "snn-avxvnni", Engine: "auto", Ours: true, Kernel: "avxvnni"}
	SNNAVX2      = Contender{Name: "snn-avx2", Engine: "auto", Ours: true, Kernel: "avx2"}
	SNNPortable  = Contender{Name: "snn-portable", Engine: "auto", Ours: true, Kernel: "portable"}
	SNNFloat64   = Contender{Name: "snn-float64", Engine: "auto", Ours: true, Float64: true}
	SNNTwo       = Contender{Name: "snn-2-workers", Engine: "auto", Ours: true, Threads: 2}
	SNNAdded     = Contender{Name: "snn-added", Engine: "added", Ours: true}
	SNNWindow    = Contender{Name: "snn-window", Engine: "window", Ours: true}
	Slab         = Contender{Name: "slab", Engine: "slab", Ours: true}
	SlabOpenBLAS = withOpenBLAS("slab-openblas", "slab")
	DropIn       = Contender{Name: "snn-kdtree", Engine: "drop-in", Ours: true, Float64: true}
	PointIO      = Contender{Name: "pointio", Engine: "pointio", Ours: true}

	// The command in memory, with --work, and with --slurm on the cluster of .ci/slurm.
	Command, CommandWork            = command(""), command("-work")
	CommandOneNode, CommandTwoNodes = command("-1-node"), command("-2-nodes")
)

// The peers.
var (
	Faiss        = python("faiss", "faiss", "python3-faiss")
	BallTree     = python("sklearn-balltree", "sklearn", "python3-sklearn")
	KDTree       = python("sklearn-kdtree", "sklearn", "python3-sklearn")
	SklearnBrute = python("sklearn-brute", "sklearn", "python3-sklearn")
	CKDTree      = python("ckdtree", "scipy", "python3-scipy")
	NumPyGemv    = python("numpy-gemv", "numpy", "python3-numpy")
	NumPySlab    = python("numpy-slab", "numpy", "python3-numpy")
	Sgemm        = python("numpy-sgemm", "numpy", "python3-numpy")
	Pandas       = python("pandas", "pandas", "python3-pandas")
	Nanoflann    = Contender{Name: "nanoflann", Runtime: Cpp, Engine: "nanoflann", Package: "g++ libnanoflann-dev"}
	Machine      = Contender{Name: "machine", Runtime: Cpp, Engine: "machine", Package: "g++"}
	GonumKDTree  = Contender{Name: "gonum-kdtree", Engine: "gonum-kdtree", Float64: true}
	GonumVPTree  = Contender{Name: "gonum-vptree", Engine: "gonum-vptree", Float64: true}
	// GonumKeepers is gonum's k-d tree with its own keepers: DropIn's program.
	GonumKeepers = Contender{Name: "gonum-keepers", Engine: "gonum-keepers", Float64: true}
)

// All lists every contender.
var All = []Contender{
	SNN, SNNOpenBLAS, SNNAVX512, SNNAVXVNNI, SNNAVX2, SNNPortable, SNNFloat64, SNNTwo, SNNAdded, SNNWindow,
	Slab, SlabOpenBLAS, DropIn, PointIO, Command, CommandWork, CommandOneNode, CommandTwoNodes,
	Faiss, BallTree, KDTree, SklearnBrute, CKDTree, NumPyGemv, NumPySlab, Sgemm, Pandas,
	Nanoflann, Machine, GonumKDTree, GonumVPTree, GonumKeepers,
}

func withOpenBLAS(name, engine string) Contender {
	return Contender{
		Name: name, Runtime: GoOpenBLAS, Engine: engine, Ours: true,
		Package: "gcc libopenblas-dev liblapacke-dev",
	}
}

func command(where string) Contender {
	return Contender{Name: "command" + where, Runtime: GoCommand, Engine: "command" + where, Ours: true}
}

func python(name, module, debianPackage string) Contender {
	return Contender{Name: name, Runtime: Python, Engine: name, Module: module, Package: debianPackage}
}
