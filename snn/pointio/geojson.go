package pointio

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/tidwall/gjson"
)

// The format is specified in RFC 7946.

var geoCollection = regexp.MustCompile(`"type"\s*:\s*"FeatureCollection"|"features"\s*:\s*\[\s*\{\s*"(geometry|type"\s*:\s*"Feature)"`)

// enterFeatures makes the features of a collection the rows.
func (r *jsonRows) enterFeatures() error {
	s := &r.scanner
	if !s.take('{') {
		return s.expected("a FeatureCollection")
	}
	if found, err := s.seek("features"); err != nil {
		return err
	} else if !found || !s.take('[') {
		return s.expected("an array of features")
	}
	r.next = s.elements(func() error {
		if _, err := s.seek(""); err != nil {
			return err
		}
		return s.end()
	})
	return nil
}

func isGeoJSON(row gjson.Result) bool {
	kind := row.Get("type").Str
	return kind == "Feature" && row.Get("geometry").Exists() || kind == "Point" && row.Get("coordinates").IsArray()
}

// featureMembers puts latitude first, as an index takes it, although a position has longitude first.
func featureMembers(row gjson.Result, add func(string, gjson.Result)) *Error {
	geometry := row.Get("geometry")
	if row.Get("type").Str == "Point" {
		geometry = row
	} else if !geometry.Exists() {
		return fail(ErrFormat, "%s is not a feature", quote(row.Raw))
	}
	kind, position := geometry.Get("type").Str, geometry.Get("coordinates").Array()
	if kind == "MultiPoint" && len(position) == 1 {
		position = position[0].Array()
	} else if kind != "Point" && kind != "" {
		other := gjson.Parse(strconv.Quote("a " + kind + ", not a Point"))
		position = []gjson.Result{other, other}
	}
	position = append(position, make([]gjson.Result, 3)...)
	add("latitude", position[1])
	add("longitude", position[0])
	own := []string{"latitude", "longitude", "altitude"}
	if position[2].Exists() {
		add("altitude", position[2])
	}
	if id := row.Get("id"); id.Exists() && !row.Get("properties.id").Exists() {
		add("id", id)
	} else if id.Exists() {
		add("feature.id", id)
	}
	if properties := row.Get("properties"); properties.IsObject() {
		properties.ForEach(func(key, value gjson.Result) bool {
			if slices.Contains(own, nameKey(key.Str)) {
				key.Str = "properties." + key.Str
			}
			add(key.Str, value)
			return true
		})
	}
	return nil
}
