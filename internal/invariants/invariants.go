// Package invariants switches on self-checks that are too costly for anything but tests.
package invariants

// Require panics unless what it is told holds. Callers test [Enabled] first.
func Require(holds bool, what string) {
	if !holds {
		panic("invariant broken: " + what)
	}
}
