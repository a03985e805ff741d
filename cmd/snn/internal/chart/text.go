package chart

import (
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
)

// inXML replaces what an SVG file cannot hold, and bytes that are not UTF-8.
func inXML(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r >= unicode.ReplacementChar && r <= 0xffff {
			return '?'
		}
		return r
	}, text)
}

// Legible returns a text with ? for each character that a picture cannot show. An SVG file leaves the choice of
// fonts to its viewer.
func Legible(text string, format Format) string {
	face := font.DefaultCache.Lookup(sans(12), 12).Face
	return strings.Map(func(r rune) rune {
		if glyph, err := face.GlyphIndex(nil, r); format == PNG && (err != nil || glyph == 0) {
			return '?'
		}
		return r
	}, inXML(text))
}
