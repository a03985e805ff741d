package snn_test

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gosnn/gosnn/snn"
)

// Every build, kernel and architecture, and every later release, reports the
// same bits. A change to a hash changes users' answers on the boundary.
var goldenHashes = map[string]uint64{
	"angular":            0x46ad5e4e98487ea5,
	"cell":               0x789a27f5b4212b92,
	"chebyshev":          0xd7ddc7464e6f03a9,
	"cosine":             0x21ebee4893d51666,
	"euclidean":          0xe69f10859d0f2f93,
	"haversine":          0xc1aea3ce718e105a,
	"inner-product":      0x86c8605252993c47,
	"manhattan":          0x599a96ce99660ec1,
	"periodic chebyshev": 0x7fab09213ea56dbb,
	"periodic euclidean": 0x3c9a387aa7106e6a,
	"periodic manhattan": 0x800a26babb2a1393,
}

func TestDistancesHaveTheSameBitsEverywhere(t *testing.T) {
	for _, method := range bothMethods {
		hashes := map[string]uint64{}
		for _, dim := range []int{2, 15, 16, 53, 200} {
			for _, s := range everySpace(dim) {
				name := s.metric.String()
				if s.skewed() {
					name = "cell"
				} else if s.period != nil {
					name = "periodic " + name
				}
				// The last two scales overflow and underflow the squares.
				for _, exponent := range []int{0, 600, -520} {
					if s.period == nil || exponent <= 0 { // remainders of huge numbers are slow, and exact
						hashes[name] = hashDistances[float64](t, hashes[name], s, method, exponent)
					}
				}
				hashes[name] = hashDistances[float32](t, hashes[name], s, method, 0)
			}
		}
		for name, got := range hashes {
			if want := goldenHashes[name]; got != want {
				t.Errorf("%v: got %q: %#016x, want %#016x", method, name, got, want)
			}
		}
	}
}

// hashDistances extends a hash with the distances among points made from
// integers by exact steps, so that they too are the same everywhere.
func hashDistances[T snn.Float](t *testing.T, previous uint64, s space, method snn.Method, exponent int) uint64 {
	source := rand.NewPCG(uint64(s.dim), 1)
	values := make([]float64, (8+600/s.dim)*s.dim)
	for i := range values {
		values[i] = math.Ldexp(float64(int64(source.Uint64())>>11), exponent-45-int(source.Uint64()%4))
	}
	m := newModel(s, admit[T](s, values))
	ix := m.build(t, snn.WithMethod(method))
	bits := binary.LittleEndian.AppendUint64(nil, previous)
	for i := range 3 {
		for _, d := range m.reportedDistances(t, ix, m.row(i)) {
			bits = binary.LittleEndian.AppendUint64(bits, math.Float64bits(d))
		}
	}
	h := fnv.New64a()
	h.Write(bits)
	return h.Sum64()
}
