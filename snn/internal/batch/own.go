package batch

import (
	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/scan"
	"github.com/gosnn/gosnn/snn/internal/tree"
)

// span is some blocks of a part: one task of a job whose queries are the indexed points.
type span struct{ part, from, to int }

func (j *Job[T]) spans() []span { return j.spansOf(j.now) }

// spansOf makes some points the job's queries. Their spans are short enough to keep the workers level, and
// long enough to hide the cost of sharing them out.
func (j *Job[T]) spansOf(points *live.Snapshot[T]) (all []span) {
	j.total = points.Len
	for number, p := range points.Parts {
		blocks := scan.MaxGroup / tree.BlockSize
		if scan.Joins(p) {
			blocks = tree.FanOut / 2
		}
		for from := 0; from < p.Blocks(); from += blocks {
			all = append(all, span{number, from, min(from+blocks, p.Blocks())})
		}
	}
	return all
}

// joinSpan joins the points of a span with all, for as long as more says so. It returns their number.
func (j *Job[T]) joinSpan(s *scan.Scanner[T], sp span, spec *join.Spec, more func() bool) (queries int) {
	p := j.parts[sp.part]
	join.EachGroup(s, p, sp.from, sp.to, j.space.Reported(j.radius), p.Mask, func(positions []int) bool {
		spec.Own, spec.Positions, queries = sp.part, positions, queries+len(positions)
		join.Run(s, spec)
		return more()
	})
	return queries
}
