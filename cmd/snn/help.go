package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Help lists a command's own flags first, and then these groups.
const (
	spaceGroup   = "Distance"
	columnsGroup = "Columns and frames"
	textGroup    = "Text files"
	runGroup     = "Running"
	workGroup    = "Beyond memory"
)

var flagGroups = []string{"", spaceGroup, columnsGroup, textGroup, runGroup, workGroup}

const groupAnnotation = "group"

// inGroup puts the flags that add defines in a group.
func inGroup(cmd *cobra.Command, group string, add func()) {
	earlier := map[*pflag.Flag]bool{}
	cmd.Flags().VisitAll(func(f *pflag.Flag) { earlier[f] = true })
	add()
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if !earlier[f] {
			_ = cmd.Flags().SetAnnotation(f.Name, groupAnnotation, []string{group}) // the flag exists
		}
	})
}

func groupedFlags(all *pflag.FlagSet) string {
	var text strings.Builder
	for _, group := range flagGroups {
		set := pflag.NewFlagSet(group, pflag.ContinueOnError)
		set.SortFlags = false
		all.VisitAll(func(f *pflag.Flag) {
			if strings.Join(f.Annotations[groupAnnotation], "") == group {
				set.AddFlag(f)
			}
		})
		if group != "" && set.HasFlags() {
			text.WriteString("\n" + group + ":\n")
		}
		text.WriteString(set.FlagUsagesWrapped(100))
	}
	return text.String()
}

func init() { cobra.AddTemplateFunc("groupedFlags", groupedFlags) }

func groupFlagsInHelp(root *cobra.Command) {
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), ".LocalFlags.FlagUsages", "groupedFlags .LocalFlags", 1))
}
