package pointio

import (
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

var (
	// wordBreak finds the capital that starts a word of camelCase.
	wordBreak = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	word      = regexp.MustCompile(`\pL+`)
	axisWords = map[axis]*regexp.Regexp{
		latitude:  regexp.MustCompile(`^(.*latitud.*|(g|e|x|geo|intpt|start|end)?lats?|lati|latt|breite|breitengrad|de|dec|decl|declination|dej|decj|dedeg|decdeg)$`),
		longitude: regexp.MustCompile(`^(.*longitud.*|(g|e|x|geo|intpt|start|end)?(lon|long|lng)s?|longi|l(ä|ae)nge|l(ä|ae)ngengrad|ra|raj|radeg|ascension)$`),
	}
)

func axisOf(name string) axis {
	found := eitherAxis
	for _, w := range word.FindAllString(strings.ToLower(wordBreak.ReplaceAllString(name, "$1 $2")), -1) {
		for _, a := range []axis{latitude, longitude} {
			if axisWords[a].MatchString(w) && (w != "de" || strings.HasPrefix(name, "DE")) {
				if found != eitherAxis && found != a {
					return eitherAxis
				}
				found = a
			}
		}
	}
	return found
}

// namedPlaces returns the columns of latitude and longitude, if there is one of each besides the given one.
func (s schema) namedPlaces(id int) []int {
	var found [longitude + 1][]int
	for i, f := range s.fields {
		if i != id && f.text == "" && f.width == 0 && !slices.Contains(s.aside, i) {
			found[axisOf(f.name)] = append(found[axisOf(f.name)], i)
		}
	}
	if len(found[latitude]) != 1 || len(found[longitude]) != 1 {
		return nil
	}
	return []int{found[latitude][0], found[longitude][0]}
}

// latitudeFirst puts two columns in the order that their names ask for, and says what it did or assumed.
func (s schema) latitudeFirst(p *Points, chosen []int, like *Points) {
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
	likeSwapped := like != nil && len(like.Columns) == 2 && like.Columns[0].Number > like.Columns[1].Number && like.Columns[0].Name != ""
	switch {
	case first == second && (len(s.byName) > 0 || likeSwapped):
		p.note(remark("warning: assumed that column %s is latitude and %s is longitude", lat, lon).try(SettingColumns, "with latitude first if it is the reverse"))
	case first != second && lat.Number > lon.Number:
		p.note(remark("took latitude from column %s and longitude from %s, by their names", lat, lon))
	}
}
