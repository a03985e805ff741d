//go:build openblas && cgo

package openblas

/*
#cgo LDFLAGS: -lopenblas
#cgo linux LDFLAGS: -ldl
// Homebrew keeps OpenBLAS off the linker's path.
#cgo darwin,arm64 LDFLAGS: -L/opt/homebrew/opt/openblas/lib
#cgo darwin,amd64 LDFLAGS: -L/usr/local/opt/openblas/lib

#define _GNU_SOURCE
#ifndef _WIN32
#include <dlfcn.h>
#endif

// Declared here because distributions disagree on where cblas.h is, and on
// whether it is OpenBLAS's.
char *openblas_get_config(void);
char *openblas_get_corename(void);
int openblas_get_parallel(void);
int openblas_get_num_threads(void);
void openblas_set_num_threads(int);

static int (*get_omp_threads)(void);
static void (*set_omp_threads)(int);

// Which OpenMP runtime OpenBLAS brings, if any, is known only once it is loaded.
static _Bool find_omp(void) {
#ifndef _WIN32
	get_omp_threads = dlsym(RTLD_DEFAULT, "omp_get_max_threads");
	set_omp_threads = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
#endif
	return get_omp_threads && set_omp_threads;
}

static int swap_omp_threads(int threads) {
	int old = get_omp_threads();
	set_omp_threads(threads);
	return old;
}
*/
import "C"

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
)

// The values of openblas_get_parallel.
const (
	serial = iota
	pthreads
	openMP
)

var (
	build = C.openblas_get_parallel()
	// OpenMP's thread count belongs to the calling thread. While it is 1, OpenBLAS
	// neither reads nor writes the process's; at any other value it overwrites it.
	hasOwnCount = build == openMP && bool(C.find_omp())
)

// A Limit says which calls are safe and stay on the caller's thread.
type Limit int

const (
	// Any call.
	Any Limit = iota
	// Small calls: larger ones would queue for the host's thread pool.
	Small
	// Unbuffered calls, as [Gemv] makes. A serial build may hand out its buffers
	// with no lock (Debian's does) and does not tell, so that taking one could
	// take the host's.
	Unbuffered
)

// The largest Small calls, in multiply-adds, at OpenBLAS's default
// GEMM_MULTITHREAD_THRESHOLD. Past a lower one, results are still right.
const (
	SmallGemm = 1 << 18
	// SmallLevel2 is for gemv, ger and dot.
	SmallLevel2 = 1 << 13
)

// CurrentLimit returns the limit inside [Run] and [Guard]. The host may change it at any time.
func CurrentLimit() Limit {
	switch {
	case build == serial:
		return Unbuffered
	case hasOwnCount, build == pthreads && Threads() == 1:
		return Any
	}
	return Small
}

// Core returns the processor core whose kernels OpenBLAS chose.
func Core() string { return C.GoString(C.openblas_get_corename()) }

// Threads returns the process's thread count.
func Threads() int { return int(C.openblas_get_num_threads()) }

// SetThreads sets the process's thread count. Only a program may, at start-up: never a library.
func SetThreads(n int) { C.openblas_set_num_threads(C.int(n)) }

// startupProcs is read before the program can lower GOMAXPROCS for a while.
var startupProcs = runtime.GOMAXPROCS(0)

// callers holds a token for each goroutine inside OpenBLAS. The scheduler does
// not count threads in C against GOMAXPROCS, so it sets no bound of its own.
var callers = sync.OnceValue(func() chan struct{} {
	procs := max(startupProcs, runtime.GOMAXPROCS(0))
	return make(chan struct{}, safeCallers(C.GoString(C.openblas_get_config()), procs))
})

// safeCallers returns how many of procs threads may be inside an OpenBLAS with the
// given build summary. Each takes a buffer from a table of at least 2×MAX_THREADS,
// and running out can end the process. The library's own pool can hold half of
// them, and the host needs some.
func safeCallers(config string, procs int) int {
	_, value, _ := strings.Cut(config, "MAX_THREADS=")
	var threads int
	if _, err := fmt.Sscan(value, &threads); err != nil {
		return procs // a serial build, whose buffers only Guard's one caller takes
	}
	return min(procs, threads-threads/4)
}

// Run runs fn, whose calls keep to [CurrentLimit], as one of a bounded number of callers.
func Run(fn func()) {
	inside := callers()
	inside <- struct{}{}
	defer func() { <-inside }()
	if hasOwnCount {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		old := C.swap_omp_threads(1)
		defer func() { C.swap_omp_threads(old) }()
	}
	fn()
}

var serialBuffers sync.Mutex

// Guard is [Run] for calls of any kind.
func Guard(fn func()) {
	if build == serial {
		serialBuffers.Lock()
		defer serialBuffers.Unlock()
	}
	Run(fn)
}
