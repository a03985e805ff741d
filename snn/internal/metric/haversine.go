package metric

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/gosnn/gosnn/internal/kernel"
)

// Haversine embeds a place as its unit vector.
var Haversine = &Descriptor{
	Name: "haversine", Columns: []string{"latitude", "longitude"}, ExtraWidth: 1, UnitLength: true,
	domain: isLatitude, single: newGlobe[float32], double: newGlobe[float64],
}

type globe[T kernel.Float] struct {
	base[T]
	chord chord
}

func newGlobe[T kernel.Float](space *Space) Meter[T] { return &globe[T]{base: newBase[T](space)} }

func isLatitude(degrees float64, _ bool) *Fault {
	if math.Abs(degrees) > 90 {
		return &Fault{Before: fmt.Sprintf("latitude %v at ", degrees), After: " is past ±90; are latitude and longitude swapped?"}
	}
	return nil
}

func (m *globe[T]) Embed(dst []float64, row []T, _ Survey) {
	onSphere(dst, float64(row[0]), float64(row[1]))
}

func (m *globe[T]) Prepare(q *Query[T]) {
	q.cosLatitude = onSphere(q.Embedded, float64(q.Row[0]), float64(q.Row[1]))
}

func (m *globe[T]) Measure(out *Distances, q *Query[T], rows []T, mask uint64) {
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros64(mask)
		out[i] = haversine(float64(q.Row[0]), float64(q.Row[1]), q.cosLatitude, float64(rows[2*i]), float64(rows[2*i+1]))
	}
}

func (m *globe[T]) Radii(_ *Query[T], r float64, _ Survey) (outer, inner float64) {
	return m.chord.radii(r/earthRadius, m.rounding())
}

// earthRadius is the mean radius in kilometres.
const earthRadius = 6371.0088

func reduceLongitude(degrees float64) float64 {
	if math.Abs(degrees) <= 180 {
		return degrees
	}
	return math.Remainder(degrees, 360)
}

// haversine finds the haversine of the angle and that of its supplement, each as a sum of squares,
// so that it stays accurate from neighbors to antipodes.
func haversine(lat1, lon1, cosLat1, lat2, lon2 float64) float64 {
	lon1, lon2 = reduceLongitude(lon1), reduceLongitude(lon2)
	north, east := math.Abs(lat1-lat2), math.Abs(lon1-lon2)
	if east > 180 {
		east = (180 - math.Abs(lon1)) + (180 - math.Abs(lon2))
	}
	_, cosLat2 := sinCosDegrees(lat2)
	narrowing := float64(cosLat1 * cosLat2)
	if max(north, east) < 0x1p-400 {
		// The sines' squares would underflow, and at this size the sphere is flat.
		const up = 0x1p600
		return math.Sqrt(weighted(north*up, east*up, narrowing)) * (earthRadius * math.Pi / 180) / up
	}
	sinNorth, _ := sinCosDegrees(north / 2)
	sinEast, cosEast := sinCosDegrees(east / 2)
	near := weighted(sinNorth, sinEast, narrowing)
	far := 1 - near
	if near > 0.5 {
		sinMiddle, _ := sinCosDegrees(math.Abs(lat1+lat2) / 2)
		far = weighted(sinMiddle, cosEast, narrowing)
	}
	return 2 * earthRadius * atan2(math.Sqrt(near), math.Sqrt(far))
}

func weighted(a, b, weight float64) float64 { return float64(a*a) + float64(weight*float64(b*b)) }

// onSphere sets dst to the place's unit vector.
func onSphere(dst []float64, lat, lon float64) (cosLat float64) {
	sinLat, cosLat := sinCosDegrees(lat)
	sinLon, cosLon := sinCosDegrees(reduceLongitude(lon))
	dst[0], dst[1], dst[2] = cosLat*cosLon, cosLat*sinLon, sinLat
	return cosLat
}
