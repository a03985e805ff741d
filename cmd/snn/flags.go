package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/snn"
)

var (
	metrics = []snn.Metric{
		snn.Euclidean, snn.Cosine, snn.Angular, snn.InnerProduct, snn.Manhattan, snn.Chebyshev, snn.Haversine,
	}
	methods = []snn.Method{snn.Auto, snn.Slab}
)

// commonFlags are those of every command that reads points.
type commonFlags struct {
	output  string
	metric  choice[snn.Metric]
	method  choice[snn.Method]
	period  periodFlag
	workers countFlag
	quiet   bool
	file    fileFlags
}

const resultsHelp = "write to `FILE`: CSV, gzipped if it ends in .gz, or NumPy records if in .npy"

// addCommonFlags comes after a command's own flags, which help then lists first.
func (a *app) addCommonFlags(cmd *cobra.Command, outputHelp string) {
	f, set := &a.flags, cmd.Flags()
	set.StringVarP(&f.output, "output", "o", "", outputHelp)
	f.metric.add(cmd, "metric", metrics, "distance `NAME` (default euclidean, or a saved index's):\n%s")
	set.Var(&f.period, "period", "`LENGTHS` of a periodic box: one for all axes, or one each (0 is an open axis)")
	f.file.add(cmd)
	f.method.add(cmd, "method", methods, "search engine `NAME` (default auto): %s")
	set.Var(&f.workers, "workers", "search on `N` threads (default all processors)")
	set.BoolVarP(&f.quiet, "quiet", "q", false, "print no notes and no progress bar")
	completeNothing(cmd, "period", "workers")
}

// The helpers below ignore cobra's errors, which only mean that the flag does not exist.

func require(cmd *cobra.Command, name string) { _ = cmd.MarkFlagRequired(name) }

func completeWith(cmd *cobra.Command, name string, words []string) {
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// completeNothing keeps the shell from offering file names.
func completeNothing(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		completeWith(cmd, name, nil)
	}
}

func addPlotFlag(cmd *cobra.Command, path *string, subject string) {
	cmd.Flags().StringVar(path, "plot", "", "draw "+subject+" in `FILE` (.png or .svg)")
	_ = cmd.MarkFlagFilename("plot", "png", "svg")
}

// choice is a flag that takes one of a few named values.
type choice[T fmt.Stringer] struct {
	value   T
	given   bool
	options []T
}

func (c *choice[T]) add(cmd *cobra.Command, name string, options []T, help string) {
	c.options = options
	cmd.Flags().Var(c, name, fmt.Sprintf(help, strings.Join(c.names(), ", ")))
	completeWith(cmd, name, c.names())
}

func (c *choice[T]) names() []string {
	names := make([]string, len(c.options))
	for i, option := range c.options {
		names[i] = option.String()
	}
	return names
}

func (c *choice[T]) Set(text string) error {
	for _, option := range c.options {
		if strings.EqualFold(text, option.String()) {
			c.value, c.given = option, true
			return nil
		}
	}
	return fmt.Errorf("want one of %s", strings.Join(c.names(), ", "))
}

func (c *choice[T]) String() string { return "" }
func (c *choice[T]) Type() string   { return "name" }

// countFlag is a decimal integer of at least least. pflag's would read 010 as 8.
type countFlag struct{ value, least int }

func (c *countFlag) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < c.least {
		return fmt.Errorf("want a whole number, %d or more", c.least)
	}
	c.value = n
	return nil
}

func (c *countFlag) String() string { return strconv.Itoa(c.value) }
func (c *countFlag) Type() string   { return "int" }

// radiusFlag is any number but NaN. Whether it may be negative depends on the metric.
type radiusFlag float64

func (r *radiusFlag) add(cmd *cobra.Command, name, shorthand, help string) {
	cmd.Flags().VarP(r, name, shorthand, help+" (required)")
	require(cmd, name)
	completeNothing(cmd, name)
}

func (r *radiusFlag) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(v) {
		return errors.New("want a number such as 1.5, without a unit")
	}
	*r = radiusFlag(v)
	return nil
}

func (r *radiusFlag) String() string { return formatFloat(float64(*r)) }
func (r *radiusFlag) Type() string   { return "float" }

// periodFlag is a list of box lengths.
type periodFlag []float64

func (p *periodFlag) Set(text string) error {
	*p = nil
	for field := range strings.SplitSeq(text, ",") {
		length, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || math.IsNaN(length) || math.IsInf(length, 0) || length < 0 {
			return errors.New("want lengths such as 10 or 10,10,0")
		}
		*p = append(*p, length)
	}
	return nil
}

func (p *periodFlag) String() string {
	fields := make([]string, len(*p))
	for i, length := range *p {
		fields[i] = formatFloat(length)
	}
	return strings.Join(fields, ",")
}

func (p *periodFlag) Type() string { return "lengths" }

func formatFloat(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
