package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gosnn/gosnn/snn"
)

// grouping says which points count, by their groups.
type grouping string

const (
	sameGroup      grouping = "same"
	differentGroup grouping = "different"
)

// restrictFlags leave a query only some of the points.
type restrictFlags struct {
	excludeSelf bool
	groupColumn string
	groups      choice[grouping]
}

func (f *restrictFlags) addGroups(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.groupColumn, "group-column", "", "`COLUMN` that has each row's group")
	f.groups.add(cmd, "groups", []grouping{sameGroup, differentGroup}, func(g grouping) string { return string(g) }, "`WHICH` groups a match may be in: %s")
	cmd.MarkFlagsRequiredTogether("group-column", "groups")
	completeNothing(cmd, "group-column")
}

func (f *restrictFlags) addExcludeSelf(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.excludeSelf, "exclude-self", false, "without QUERIES, leave each point out of its own neighbors")
}

// groupCodes numbers the groups of the points, and of the queries.
type groupCodes struct{ points, queries []int32 }

func newGroupCodes(points, queries *source) groupCodes {
	numbers := map[string]int32{}
	encode := func(groups []string) []int32 {
		codes := make([]int32, len(groups))
		for i, group := range groups {
			code, known := numbers[group]
			if !known {
				code = int32(len(numbers))
				numbers[group] = code
			}
			codes[i] = code
		}
		return codes
	}
	return groupCodes{encode(points.groups), encode(queries.groups)}
}

// noteStrangeGroups speaks up if the files share no group, as when one spells 1 as 1.0.
func (a *app) noteStrangeGroups(points, queries *source) {
	if len(points.groups) == 0 || len(queries.groups) == 0 {
		return
	}
	// The points' groups are numbered first.
	if codes := newGroupCodes(points, queries); slices.Min(codes.queries) > slices.Max(codes.points) {
		a.note("%s: none of its groups, such as %.40q, is among those of %s, such as %.40q; groups are compared as text",
			queries.name, queries.groups[0], points.name, points.groups[0])
	}
}

// allowed returns nil, or which ids count for the query of a given position.
func (f *restrictFlags) allowed(points, queries *source) func(query, id int) bool {
	switch {
	case f.groups.given:
		codes, same, excludeSelf := newGroupCodes(points, queries), f.groups.value == sameGroup, f.excludeSelf
		return func(query, id int) bool {
			return codes.queries[query] == codes.points[id] == same && (!excludeSelf || query != id)
		}
	case f.excludeSelf && points.saved != nil:
		return func(query, id int) bool { return queries.numbers[query] != id }
	case f.excludeSelf:
		return func(query, id int) bool { return query != id }
	}
	return nil
}

// nearestInGroups finds each query's nearest in its own group. Each group has an index of its own, since a
// filter would pass over every nearer point of the others.
type nearestInGroups struct {
	codes   groupCodes
	members map[int32][]int
	indexes map[int32]searcher
	build   func(members []int) (searcher, error)
	queries matrix
	// excludeSelf says that query i is point i, which it may not have.
	excludeSelf bool
}

func (a *app) newNearestInGroups(points, queries *source) *nearestInGroups {
	g := &nearestInGroups{
		codes: newGroupCodes(points, queries), members: map[int32][]int{}, indexes: map[int32]searcher{},
		queries: queries.matrix, excludeSelf: a.flags.restrict.excludeSelf,
		build: func(members []int) (searcher, error) { return a.newSearcher(points, points.pick(members)) },
	}
	for id, code := range g.codes.points {
		g.members[code] = append(g.members[code], id)
	}
	return g
}

// nearest is a nearestFunc.
func (g *nearestInGroups) nearest(ctx context.Context, from, end, k int, opts ...snn.BatchOption) (*snn.Graph, error) {
	asking := map[int32][]int{}
	for query := from; query < end; query++ {
		if code := g.codes.queries[query]; g.members[code] != nil {
			asking[code] = append(asking[code], query)
		}
	}
	found := make([]snn.Graph, end-from)
	for code, queries := range asking {
		members := g.members[code]
		if g.indexes[code] == nil {
			index, err := g.build(members)
			if err != nil {
				return nil, err
			}
			g.indexes[code] = index
		}
		var allow func(query, id int) bool
		if g.excludeSelf {
			allow = func(query, id int) bool { return queries[query] != members[id] }
		}
		graph, err := g.indexes[code].nearest(ctx, g.queries.pick(queries), k, append(opts, snn.WithFilter(allow), snn.WithProgress(nil))...)
		if err != nil {
			return nil, err
		}
		for i, id := range graph.IDs {
			graph.IDs[i] = members[id]
		}
		for i, query := range queries {
			first, last := graph.Offsets[i], graph.Offsets[i+1]
			found[query-from] = snn.Graph{IDs: graph.IDs[first:last], Distances: graph.Distances[first:last]}
		}
	}
	all := &snn.Graph{Offsets: []int{0}}
	for _, own := range found {
		all.IDs, all.Distances = append(all.IDs, own.IDs...), append(all.Distances, own.Distances...)
		all.Offsets = append(all.Offsets, len(all.IDs))
	}
	return all, nil
}
