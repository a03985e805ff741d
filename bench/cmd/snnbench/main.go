// Command snnbench measures gosnn beside other libraries, and checks every
// contender's answers. docs/benchmarking.md is its manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/bench/internal/report"
	"github.com/gosnn/gosnn/bench/internal/result"
	"github.com/gosnn/gosnn/bench/internal/suite"
	"github.com/gosnn/gosnn/bench/internal/worker"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := newCommand().ExecuteContext(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "snnbench:", err)
		os.Exit(1)
	}
}

func newCommand() *cobra.Command {
	root := newRunCommand()
	root.SilenceErrors, root.SilenceUsage, root.CompletionOptions.DisableDefaultCmd = true, true, true
	root.AddCommand(&cobra.Command{
		Use:   "list",
		Short: "List the suites with their workloads, and the contenders",
		Args:  cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			for _, s := range suite.All() {
				fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\n", s.Name, strings.Join(workloadNames(s), " "))
			}
			fmt.Fprintf(cmd.OutOrStdout(), "\ncontenders: %s\n", strings.Join(contenderNames(), " "))
		},
	}, &cobra.Command{
		Use:   "docs RESULTS DOCS",
		Short: "Write the pages of figures and their plots into the folder DOCS, from the JSON files in RESULTS",
		Args:  cobra.ExactArgs(2),
		RunE:  func(_ *cobra.Command, args []string) error { return writeDocs(args[0], args[1]) },
	}, &cobra.Command{
		Use:    "worker",
		Hidden: true,
		RunE:   func(*cobra.Command, []string) error { return worker.Serve(os.Stdin, os.Stdout) },
	})
	return root
}

func writeDocs(results, docs string) error {
	var found []*result.Suite
	var absent []string
	for _, s := range suite.All() {
		switch loaded, err := result.Load(results, s.Name); {
		case errors.Is(err, fs.ErrNotExist):
			absent = append(absent, s.Name)
		case err != nil:
			return err
		default:
			found = append(found, loaded)
		}
	}
	if len(found) == 0 {
		return fmt.Errorf("no results in %s; make bench-full makes them", results)
	}
	return report.WritePages(docs, found, absent)
}
