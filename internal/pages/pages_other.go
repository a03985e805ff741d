//go:build !linux

package pages

func available() bool { return false }

type mapping struct {
	room       []byte
	used, held int
}

func newMapping(int) *mapping   { return nil }
func (*mapping) discard([]byte) {}
func (*mapping) trim()          {}
func (*mapping) free()          {}

// Populate does nothing on this system.
func Populate[E Element]([]E) {}
