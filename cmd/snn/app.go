package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gosnn/gosnn/cmd/snn/internal/progress"
	"github.com/gosnn/gosnn/internal/atomicfile"
	"github.com/gosnn/gosnn/internal/formats"
)

const (
	exitSuccess = 0
	exitFailure = 1
	exitUsage   = 2
)

// app is one run of the command.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	flags          commonFlags
	files          atomicfile.Set
	memoryLeft     int64       // 0 until a command starts
	blockLimit     int64       // 0 but in tests
	started        bool        // cobra has accepted the command line
	silenced       atomic.Bool // by a signal, whose cleanup makes writes fail
}

// usageError is a fault in the command line rather than in a file.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// libraryPrefix starts the library's errors, wrapped or not, and would repeat the command's name.
var libraryPrefix = regexp.MustCompile(`(^|: )snn: `)

// run executes a command line and returns the exit status.
func (a *app) run(ctx context.Context, args []string) int {
	defer a.files.Discard()
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	if len(args) == 0 {
		root.InitDefaultHelpCmd()
		root.InitDefaultCompletionCmd()
		a.message("%s", strings.TrimSpace(root.UsageString()))
		return exitUsage
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil || isClosedPipe(err) {
		return exitSuccess
	}
	a.message("snn: %s", libraryPrefix.ReplaceAllString(strings.TrimSpace(err.Error()), "$1"))
	if !a.started || errors.As(err, new(usageError)) {
		a.message("Run '%s --help' for usage.", cmd.CommandPath())
		return exitUsage
	}
	return exitFailure
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "snn",
		Short: "Exact neighbor search and clustering",
		Long: "snn finds exact neighbors and clusters in files of points.\n\n" +
			wrap("A file is "+strings.Join(formats.Titles, ", ")+" or a saved .snn index, gzipped or not; "+
				"- is standard input. Results are CSV on standard output, and messages go to standard error."),
		Example: `  snn radius points.csv
  snn query --radius 1.5 points.csv queries.csv
  snn pairs --metric haversine --radius 1 --columns lat,lon --id-column name cities.csv
  snn dedupe --metric cosine --radius 0.05 --rows docs.parquet -o unique.parquet
  snn dbscan --eps 0.3 --plot clusters.png points.npy`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	jobs := a.jobCommand()
	root.AddCommand(a.queryCommand(), a.nearestCommand(), a.pairsCommand(), a.dedupeCommand(), a.dbscanCommand(),
		a.radiusCommand(), a.indexCommand(), a.infoCommand(), jobs)
	for _, cmd := range slices.Concat(root.Commands(), jobs.Commands()) {
		run := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			a.started, a.memoryLeft = true, cmp.Or(a.memoryLeft, availableMemory())
			return run(cmd, args)
		}
		cmd.DisableFlagsInUseLine = true
		cmd.Flags().SortFlags = false
	}
	groupFlagsInHelp(root)
	return root
}

// wrap breaks a paragraph into lines of up to 80 characters.
func wrap(text string) string {
	return strings.TrimSpace(regexp.MustCompile(`(.{1,80})(?: |$)`).ReplaceAllString(text, "$1\n"))
}

// fileArgs accepts from least to most file names.
func fileArgs(least, most int) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return errors.New("POINTS is missing: name a file, or - for standard input")
		case len(args) > most:
			return fmt.Errorf("one file too many: %q", args[most])
		case len(args) == 2 && args[0] == stdio && args[1] == stdio:
			return errors.New("POINTS and QUERIES cannot both be standard input")
		}
		return nil
	}
}

// message writes a line to standard error, where a failure cannot be reported.
func (a *app) message(format string, args ...any) {
	if !a.silenced.Load() {
		_, _ = fmt.Fprintf(a.stderr, format+"\n", args...)
	}
}

// note is a message that --quiet suppresses.
func (a *app) note(format string, args ...any) {
	if !a.flags.quiet {
		a.message(format, args...)
	}
}

// begin starts a stage of the work, with a progress bar if someone is watching.
func (a *app) begin(label string) *progress.Task {
	if a.flags.quiet || !isTerminal(a.stderr) {
		return progress.Start(nil, label)
	}
	return progress.Start(a.stderr, label)
}

// beginStreaming is begin for a stage that writes results, which a bar on the same screen would garble.
func (a *app) beginStreaming(label string, out *output) *progress.Task {
	if out.file == nil && isTerminal(a.stdout) {
		return progress.Start(nil, label)
	}
	return a.begin(label)
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// isClosedPipe reports whether the reader of the results has seen enough.
func isClosedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232) // Windows' ERROR_ codes
	return errors.Is(err, syscall.EPIPE) ||
		runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}

// plural spells a count with its noun.
func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
