package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/snn"
)

var (
	metrics = []snn.Metric{
		snn.Euclidean, snn.Cosine, snn.Angular, snn.InnerProduct, snn.Manhattan, snn.Chebyshev, snn.Haversine, hammingMetric,
	}
	methods = []snn.Method{snn.Auto, snn.Slab}
)

// commonFlags are those of every command that reads points.
type commonFlags struct {
	output  string
	metric  choice[snn.Metric]
	method  choice[snn.Method]
	period  periodFlag
	cell    numbersFlag
	workers countFlag
	quiet   bool
	file    fileFlags

	// Only some commands have these.
	restrict restrictFlags
	work     workFlags
	// rows is --rows, and neighborRows says that it is also about POINTS where there is a second file.
	rows, neighborRows         bool
	radiusColumn, weightColumn string
}

const (
	resultsHelp = "write to `FILE`, as its name says: .csv, .tsv, .jsonl or .json, each gzipped if .gz follows, or .parquet, .xlsx or .npy"
	metricHelp  = "distance `NAME`, and with it the unit of radii (default euclidean, or a saved index's):\n" +
		"euclidean, manhattan, chebyshev: the coordinates' own unit\n" +
		"cosine: 1 - similarity, from 0 to 2\n" +
		"angular: radians\n" +
		"inner-product: the product, of which a radius is the least\n" +
		"haversine: km, from latitude and longitude in degrees\n" +
		"hamming: bits, between hexadecimal or packed hashes"
)

// addCommonFlags comes after a command's own flags, which help then lists first.
func (a *app) addCommonFlags(cmd *cobra.Command, outputHelp string) {
	f, set := &a.flags, cmd.Flags()
	set.SortFlags = false
	set.StringVarP(&f.output, "output", "o", "", outputHelp)
	inGroup(cmd, spaceGroup, func() {
		f.metric.add(cmd, "metric", metrics, metricName, metricHelp)
		set.Var(&f.period, "period", "`LENGTHS` of a periodic box: one for all axes, or one each (0 is an open axis)")
		set.Var(&f.cell, "cell", "`VECTORS` of a skewed periodic cell: ax,ay,az,bx,by,bz,cx,cy,cz, or ax,ay,bx,by")
	})
	f.file.add(cmd)
	inGroup(cmd, runGroup, func() {
		f.method.add(cmd, "method", methods, snn.Method.String, "search engine `NAME` (default auto): %s")
		set.Var(&f.workers, "workers", "search on `N` threads (default all processors)")
		set.BoolVarP(&f.quiet, "quiet", "q", false, "print no notes and no progress bar")
	})
	cmd.MarkFlagsMutuallyExclusive("period", "cell")
	completeNothing(cmd, "period", "cell", "workers")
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
type choice[T comparable] struct {
	value   T
	given   bool
	options []T
	nameOf  func(T) string
}

func (c *choice[T]) add(cmd *cobra.Command, name string, options []T, nameOf func(T) string, help string) {
	c.options, c.nameOf = options, nameOf
	cmd.Flags().Var(c, name, strings.Replace(help, "%s", strings.Join(c.names(), ", "), 1))
	completeWith(cmd, name, c.names())
}

func (c *choice[T]) names() []string {
	names := make([]string, len(c.options))
	for i, option := range c.options {
		names[i] = c.nameOf(option)
	}
	return names
}

func (c *choice[T]) Set(text string) error {
	for _, option := range c.options {
		if strings.EqualFold(text, c.nameOf(option)) {
			c.value, c.given = option, true
			return nil
		}
	}
	return fmt.Errorf("want one of %s", strings.Join(c.names(), ", "))
}

func (c *choice[T]) String() string {
	if !c.given {
		return ""
	}
	return c.nameOf(c.value)
}

func (c *choice[T]) Type() string { return "name" }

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

// addUnless adds --radius, which is required unless another flag is given.
func (r *radiusFlag) addUnless(cmd *cobra.Command, other string) {
	cmd.Flags().VarP(r, "radius", "r", radiusHelp+" (required, or --"+other+")")
	completeNothing(cmd, "radius")
	cmd.PreRun = func(cmd *cobra.Command, _ []string) {
		if !cmd.Flags().Changed(other) {
			require(cmd, "radius")
		}
	}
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

// numbersFlag is a list of any numbers but NaN.
type numbersFlag []float64

func (n *numbersFlag) Set(text string) error {
	*n = nil
	for field := range strings.SplitSeq(text, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || math.IsNaN(v) {
			return errors.New("want numbers such as 1,2.5,4")
		}
		*n = append(*n, v)
	}
	return nil
}

func (n *numbersFlag) String() string { return formatFloats(*n) }
func (n *numbersFlag) Type() string   { return "numbers" }

// periodFlag is a list of box lengths.
type periodFlag struct{ numbersFlag }

func (p *periodFlag) Set(text string) error {
	if p.numbersFlag.Set(text) != nil || slices.Min(p.numbersFlag) < 0 || math.IsInf(slices.Max(p.numbersFlag), 1) {
		return errors.New("want lengths such as 10 or 10,10,0")
	}
	return nil
}

func formatFloats(values []float64) string {
	fields := make([]string, len(values))
	for i, v := range values {
		fields[i] = formatFloat(v)
	}
	return strings.Join(fields, ",")
}

func formatFloat(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
