package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/asm"
	"github.com/gosnn/gosnn/snn"
)

func (a *app) infoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "info [FILE.snn]",
		Short: "Describe this build, or check and describe an index file",
		Example: `  snn info
  snn info cities.snn`,
		Args: fileArgs(0, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return a.describeBuild()
			}
			return a.describeIndex(args[0])
		},
	}
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func (a *app) describeBuild() error {
	info := snn.Runtime()
	if wanted := os.Getenv("SNN_KERNEL"); wanted != "" && wanted != info.Kernel {
		a.message("SNN_KERNEL=%q is ignored: this processor and build have only %s", wanted, strings.Join(asm.Kernels(), ", "))
	}
	return a.printFacts([][2]string{
		{"version", buildVersion()},
		{"go", runtime.Version() + " " + runtime.GOOS + "/" + runtime.GOARCH},
		{"backend", info.Backend},
		{"openblas core", info.Core},
		{"kernel", info.Kernel},
	})
}

func (a *app) describeIndex(path string) error {
	in, err := a.open(path)
	if err != nil {
		return err
	}
	defer in.close()
	task := a.beginReading(path)
	e, err := in.readIndex()
	task.Stop()
	if err != nil {
		return err
	}
	floatType := "float32"
	if e.wide() {
		floatType = "float64"
	}
	facts := [][2]string{
		{"points", strconv.Itoa(e.Len())},
		{"dimensions", strconv.Itoa(e.Dim())},
		{"type", floatType},
		{"metric", e.Metric().String()},
		{"period", formatFloats(e.Period())},
		{"next id", strconv.Itoa(e.NextID())},
	}
	if cell := e.Cell(); cell != nil {
		facts = append(facts, [2]string{"cell", formatFloats(cell)})
	}
	return a.printFacts(facts)
}

func (a *app) printFacts(facts [][2]string) error {
	var text strings.Builder
	for _, fact := range facts {
		fmt.Fprintf(&text, "%s: %s\n", fact[0], cmp.Or(fact[1], "none"))
	}
	_, err := io.WriteString(a.stdout, text.String())
	return err
}
