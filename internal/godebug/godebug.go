// Package godebug reads the Go runtime's settings that the library should obey too.
package godebug

import (
	"os"
	"runtime/debug"
	"strings"
)

// Settings is a list in the form of the variable GODEBUG.
type Settings string

// Current returns the program's built-in settings, followed by those of the environment.
func Current() Settings {
	var builtIn string
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "DefaultGODEBUG" {
				builtIn = setting.Value
			}
		}
	}
	return Settings(builtIn + "," + os.Getenv("GODEBUG"))
}

// Value returns the last value given to any of the names, or "".
func (s Settings) Value(names ...string) (value string) {
	for setting := range strings.SplitSeq(string(s), ",") {
		for _, name := range names {
			if rest, ok := strings.CutPrefix(setting, name+"="); ok {
				value = rest
			}
		}
	}
	return value
}
