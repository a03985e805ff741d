// Package hamming finds close hashes, exactly: those that differ in at most r bits, as the perceptual hashes of
// similar images do. A hash is 64 to 4,096 bits, in consecutive elements of a []uint64.
//
// Its calls are those of [snn.Index], with the same options, results, errors and promises. Distances are numbers of bits.
//
// Where r is small beside the length, a search looks parts of the hash up in tables, as in M. Norouzi, A. Punjani
// and D. J. Fleet, "Fast search in Hamming space with multi-index hashing" (CVPR 2012). Otherwise it scans all hashes.
package hamming

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// MaxBits is the longest hash.
const MaxBits = 4096

// Index is a fixed set of hashes, made by [New]. It is safe for concurrent use. It holds the hashes twice, and
// searches add a table of 4 bytes a hash for each unit of their radius, up to one for every 16 bits and 64 in all.
type Index struct {
	options
	words, count int
	// rows has the hashes as they were given, and columns has word w of hash i at w*stride+i.
	rows, columns []uint64
	stride        int
	tables        []table
	// expected[r] estimates the cost of looking up a radius, for those radii at which that beats a scan.
	expected  []float64
	searchers sync.Pool
}

// Option configures an index.
type Option func(*options)

type options struct {
	workers  int
	hashCost float64
}

// WithWorkers sets how many goroutines a batch uses. The default, and 0, is GOMAXPROCS.
func WithWorkers(n int) Option { return func(o *options) { o.workers = n } }

var errNotMade = fmt.Errorf("%w: a nil or zero Index; New makes an empty one", snn.ErrOption)

// New indexes a copy of some hashes of the given length, a multiple of 64 bits; there may be none. Pad
// other lengths with zeros. A hash's id is its number.
func New(hashes []uint64, bits int, opts ...Option) (*Index, error) {
	if bits < 64 || bits > MaxBits || bits%64 != 0 {
		return nil, fmt.Errorf("%w: hashes of %d bits; they must have a multiple of 64, up to %d", snn.ErrDimension, bits, MaxBits)
	}
	ix := &Index{words: bits / 64, count: len(hashes) / (bits / 64)}
	ix.hashCost = hashCost(ix.count, ix.words)
	for _, opt := range opts {
		if opt == nil {
			return nil, fmt.Errorf("%w: nil option", snn.ErrOption)
		}
		opt(&ix.options)
	}
	switch err := ix.check(hashes); {
	case err != nil:
		return nil, err
	case ix.count > snn.MaxPoints:
		return nil, fmt.Errorf("%w: %d hashes; the limit is %d", snn.ErrTooLarge, ix.count, snn.MaxPoints)
	case ix.workers < 0:
		return nil, fmt.Errorf("%w: %d workers", snn.ErrOption, ix.workers)
	case ix.workers == 0:
		ix.workers = runtime.GOMAXPROCS(0)
	}
	// The extra cache line keeps the words of a block out of each other's cache sets.
	ix.stride = tree.RoundUp(ix.count, kernel.BlockSize) + 8
	ix.columns = make([]uint64, ix.words*ix.stride)
	if ix.rows = ix.columns[:ix.count]; ix.words > 1 {
		ix.rows = slices.Clone(hashes)
	}
	for i := range ix.count {
		for w, word := range hashes[i*ix.words:][:ix.words] {
			ix.columns[w*ix.stride+i] = word
		}
	}
	ix.planTables()
	return ix, nil
}

func (ix *Index) check(hashes []uint64) error {
	switch {
	case ix.Bits() == 0:
		return errNotMade
	case len(hashes)%ix.words != 0:
		return fmt.Errorf("%w: %d words do not make hashes of %d bits", snn.ErrDimension, len(hashes), ix.Bits())
	}
	return nil
}

// Len returns the number of hashes.
func (ix *Index) Len() int {
	if ix == nil {
		return 0
	}
	return ix.count
}

// Bits returns the length of a hash.
func (ix *Index) Bits() int {
	if ix == nil {
		return 0
	}
	return 64 * ix.words
}

func (ix *Index) hash(id int) []uint64 { return ix.rows[id*ix.words:][:ix.words] }

// Search appends to dst the k nearest of the hashes that are within r of q and for whose id allow is true:
// nearest first, and equally near ones by id. To do without one of the three conditions, pass
// [snn.MaxPoints], [MaxBits] or nil. Once dst has room and the tables are there, it allocates nothing.
func (ix *Index) Search(dst []snn.Neighbor, q []uint64, k, r int, allow func(id int) bool) ([]snn.Neighbor, error) {
	switch {
	case ix.Bits() == 0:
		return dst, errNotMade
	case len(q) != ix.words:
		return dst, fmt.Errorf("%w: the query has %d bits, and the index has %d", snn.ErrDimension, 64*len(q), ix.Bits())
	case k < 0 || r < 0:
		return dst, fmt.Errorf("%w: k is %d, and the radius %d", snn.ErrRadius, k, r)
	}
	s := ix.borrow(scan.IDFilter{One: allow}, k, true)
	s.add(s.own[:copy(s.own[:], q)], 0, r, 0)
	for _, key := range s.run(context.Background())[0].found {
		dst = append(dst, snn.Neighbor{ID: key.id(), Distance: float64(key.distance())})
	}
	ix.release(s)
	return dst, nil
}
