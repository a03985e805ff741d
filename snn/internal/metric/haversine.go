package metric

import "math"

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
