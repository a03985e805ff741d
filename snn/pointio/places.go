package pointio

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// axis is what a column's name says that it is on a sphere.
type axis int

const (
	eitherAxis axis = iota
	latitude
	longitude
)

const gluedPrefix = `(g|e|s|x|geo|gps|rec|intpt|start|end)?`

var (
	// wordBreak finds the capital that starts a word of camelCase.
	wordBreak = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	word      = regexp.MustCompile(`\pL+|\d+`)
	// The groups of axisWords are whatever else is in the word.
	axisWords = [...]*regexp.Regexp{
		latitude:  regexp.MustCompile(`^(?:(.*)(?:latitude?|[纬緯]度)(.*)|` + gluedPrefix + `lat(?:s|dd|deg)?|lati|latt|breite|breitengrad|de|dec|decl|declination|dej|decj|dedeg|decdeg)$`),
		longitude: regexp.MustCompile(`^(?:(.*)(?:longitude?|[经經経]度)(.*)|` + gluedPrefix + `(?:lon|long|lng)(?:s|dd|deg)?|longi|l(?:ä|ae)nge|l(?:ä|ae)ngengrad|ra|raj|radeg|ascension)$`),
	}
	// unitWord says how a coordinate is given, and aboutWord that the column is not the coordinate itself.
	unitWord  = regexp.MustCompile(`^([nsewj]|north|south|east|west|dd|deg|degrees?|decimal|wgs|right|\d\d+)$`)
	aboutWord = regexp.MustCompile(`^(err|errors?|sig|sigma|sd|std|stdev|stddev|unc|uncertainty|accuracy|precision|delta|diff|offset|pm|name)$`)
	// Compass points only order two columns that are already chosen, since they name much else.
	compass = map[string]axis{"north": latitude, "northing": latitude, "east": longitude, "easting": longitude}
)

// placeName is a column's name, taken apart.
type placeName struct {
	axis axis
	// owner is whose coordinate it is: "pickup" in pickup_lat_deg.
	owner string
	// doubtful says that its word for the axis is also an everyday one.
	doubtful bool
}

func parsePlaceName(name string) (found placeName) {
	var rest []string
	for _, w := range word.FindAllString(strings.ToLower(wordBreak.ReplaceAllString(name, "$1 $2")), -1) {
		for a := latitude; a <= longitude; a++ {
			if axisWords[a].MatchString(w) && (w != "de" || strings.HasPrefix(name, "DE")) {
				if found.axis != eitherAxis && found.axis != a {
					return placeName{}
				}
				found.axis, found.doubtful = a, w == "long" || w == "dec"
				w = axisWords[a].ReplaceAllString(w, "$1 $2 $3")
			}
		}
		rest = append(rest, strings.Fields(w)...)
	}
	if slices.ContainsFunc(rest, aboutWord.MatchString) || strings.HasPrefix(name, "e_") { // as VizieR names errors
		return placeName{}
	}
	found.owner = strings.Join(slices.DeleteFunc(rest, unitWord.MatchString), " ")
	return found
}

func axisOf(name string) axis { return cmp.Or(parsePlaceName(name).axis, compass[nameKey(name)]) }

// namedPlaces returns the columns of latitude and longitude besides the given one: the pair with plain names, or
// else the only pair with one owner. It returns nil if that leaves a doubt.
func (s schema) namedPlaces(id int) []int {
	names, owned := make([]placeName, len(s.fields)), map[string][]int{}
	var all []int
	for i, f := range s.fields {
		if i != id && f.text == "" && f.width == 0 && !slices.Contains(s.aside, i) {
			if names[i] = parsePlaceName(f.name); names[i].axis != eitherAxis {
				all, owned[names[i].owner] = append(all, i), append(owned[names[i].owner], i)
			}
		}
	}
	isPair := func(columns []int) bool { return len(columns) == 2 && names[columns[0]].axis != names[columns[1]].axis }
	var pairs [][]int
	for _, columns := range owned {
		if isPair(columns) {
			pairs = append(pairs, columns)
		}
	}
	var found []int
	switch plain := owned[""]; {
	case isPair(plain):
		found = plain
	case len(pairs) == 1 && len(plain) < 2:
		found = pairs[0]
	case len(plain) == 1 && isPair(all) && !slices.ContainsFunc(all, func(i int) bool { return i != plain[0] && names[i].doubtful }):
		found = all
	}
	slices.SortFunc(found, func(i, j int) int { return cmp.Compare(names[i].axis, names[j].axis) })
	return found
}

// namesPlaces reports whether a row of names has both a latitude and a longitude.
func namesPlaces(names []string) bool {
	has := func(a axis) bool {
		return slices.ContainsFunc(names, func(name string) bool { return axisOf(name) == a })
	}
	return has(latitude) && has(longitude)
}

// latitudeFirst puts two columns in the order that their names ask for, and says what it did or assumed.
func (s schema) latitudeFirst(p *Points, chosen []int, opts *Options) {
	if len(chosen) == 1 && s.fields[chosen[0]].width == 2 {
		p.note(remark("warning: assumed that each pair has latitude first").in(s.column(chosen[0])))
	}
	if len(chosen) != 2 {
		return
	}
	first, second := axisOf(s.fields[chosen[0]].name), axisOf(s.fields[chosen[1]].name)
	if first != second && (first == longitude || second == latitude) {
		chosen[0], chosen[1] = chosen[1], chosen[0]
	}
	lat, lon := s.column(chosen[0]), s.column(chosen[1])
	like := opts.Like
	likeSwapped := like != nil && len(like.Columns) == 2 && like.Columns[0].Number > like.Columns[1].Number && like.Columns[0].Name != ""
	switch {
	case first == second && (len(s.byName) > 0 || len(opts.Columns) == 0 || likeSwapped):
		p.note(remark("warning: assumed that column %s is latitude and %s is longitude", lat, lon).try(SettingColumns, "with latitude first if it is the reverse"))
	case first != second && lat.Number > lon.Number:
		p.note(remark("took latitude from column %s and longitude from %s, by their names", lat, lon))
	}
}

// matchPositions orders GeoJSON's coordinates as the points have theirs, where the metric does not: its x is its longitude.
func (s schema) matchPositions(p *Points, chosen []int, like *Points) {
	var first axis
	if len(like.Columns) == 2 && like.Columns[0] != like.Columns[1] {
		name := like.Columns[0].Name
		first = cmp.Or(axisOf(name), map[string]axis{"x": longitude, "y": latitude}[nameKey(name)])
	}
	switch first {
	case longitude:
		slices.Reverse(chosen)
		p.note(remark("paired each position's x, or longitude, with the points' column %s", like.Columns[0]))
	case eitherAxis:
		p.note(remark("warning: assumed that the points have y, or latitude, first").try(SettingColumns, "with longitude,latitude if it is the reverse"))
	}
}
