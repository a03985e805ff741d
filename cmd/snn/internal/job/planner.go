package job

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/partition"
	"github.com/gosnn/gosnn/internal/formats"
	"github.com/gosnn/gosnn/snn/pointio"
)

// A Planner counts and samples the points, and then makes a Plan.
type Planner struct {
	Spec
	// Check is called as soon as the dimension is known, Report after each file.
	Check  func(dim int) error
	Report func(schema *pointio.Points)
	// BlockLimit, unless 0, lets a test have many blocks of few points.
	BlockLimit int64

	plan       Plan
	projection partition.Projection
	largest    float64
	// keys is the sample that space is cut by, and rows a smaller one of whole points.
	keys               partition.Sample
	rows               []float64
	keySlots, rowSlots reservoir
}

// A reservoir draws a uniform sample of a stream (Vitter's algorithm R).
type reservoir struct {
	size, seen int64
	random     rand.PCG
}

// next returns the place of the next item in the sample, or -1.
func (r *reservoir) next() int {
	slot := r.seen
	if r.seen++; slot >= r.size {
		slot = int64(float64(r.random.Uint64()>>11) * 0x1p-53 * float64(r.seen))
	}
	if slot >= r.size {
		return -1
	}
	return int(slot)
}

func (r *reservoir) len() int { return int(min(r.size, r.seen)) }

// Read reads the points, and then perhaps the queries. It returns how the first file was read.
func (p *Planner) Read(set Set) (first *pointio.Points, _ *Set, err error) {
	isPoints := len(p.plan.Sets) == 0
	for i := range set.Files {
		file := &set.Files[i]
		file.FirstID, file.Leads = set.Rows, isPoints && first == nil
		schema, err := p.read(&set, i, func(chunk *formats.Chunk) error {
			file.Rows, set.Points, p.plan.Wide = chunk.End, set.Points+int64(len(chunk.Rows)), p.plan.Wide || chunk.Wide
			return p.take(chunk, file.FirstID, isPoints)
		})
		set.Rows += file.Rows
		if errors.Is(err, pointio.ErrEmpty) && (first != nil || i < len(set.Files)-1) { // whatever divides a table may leave some shards empty
			continue
		} else if err != nil {
			return nil, nil, err
		}
		switch p.Report(schema); {
		case first == nil:
			first, set.Labelled = schema, schema.IDColumn.Number > 0
			if isPoints {
				set.Options.Like = &pointio.Points{Dim: schema.Dim, Columns: schema.Columns, IDColumn: schema.IDColumn}
			}
		case set.Labelled != (schema.IDColumn.Number > 0):
			return nil, nil, fmt.Errorf("of %s and the files before it, only some have the id column", file.Path)
		case isPoints && (!slices.Equal(first.Period, schema.Period) || !slices.Equal(first.Cell, schema.Cell)) && p.Flags["period"]+p.Flags["cell"] == "":
			return nil, nil, fmt.Errorf("%s has another periodic box than the files before it: choose one with --period or --cell", file.Path)
		}
	}
	p.plan.Sets = append(p.plan.Sets, set)
	return first, &set, nil
}

func (p *Planner) take(chunk *formats.Chunk, firstID int64, isPoints bool) error {
	dim := chunk.Dim
	if p.keySlots.seen == 0 && isPoints {
		if err := p.begin(chunk); err != nil {
			return err
		}
	}
	for _, v := range chunk.Doubles {
		if math.Abs(v) > p.largest {
			p.largest = math.Abs(v)
		}
	}
	for i := 0; i < len(chunk.Rows) && isPoints; i++ {
		row := chunk.Doubles[i*dim:][:dim]
		if slot := p.keySlots.next(); slot >= 0 {
			partition.Project(&p.projection, p.keys.Keys[slot*p.keys.Width:], row)
			p.keys.IDs[slot] = firstID + chunk.Rows[i]
		}
		if slot := p.rowSlots.next(); slot >= 0 {
			copy(p.rows[slot*dim:], row)
		}
	}
	return nil
}

func (p *Planner) begin(chunk *formats.Chunk) error {
	if err := p.Check(chunk.Dim); err != nil {
		return err
	}
	p.plan.Spec, p.plan.Dim = p.Spec, chunk.Dim
	p.projection = partition.NewProjection(p.Metric, p.Radius, chunk.Doubles, chunk.Dim)
	b := p.plan.budget()
	p.keySlots.size, p.rowSlots.size = b.keySample(p.projection.Width()), b.rowSample()
	p.rowSlots.random.Seed(1, 1)
	p.keys = partition.Sample{Width: p.projection.Width(), IDs: make([]int64, p.keySlots.size)}
	p.keys.Keys, p.rows = make([]float64, len(p.keys.IDs)*p.keys.Width), make([]float64, int(p.rowSlots.size)*chunk.Dim)
	return nil
}

// Finish makes the plan.
func (p *Planner) Finish(ctx context.Context, space Space) (*Plan, error) {
	plan, b := new(Plan), p.plan.budget()
	p.plan.Space, p.plan.ID = space, rand.Uint32()
	if space.Cell != nil {
		if _, err := newIndex(&p.plan, slices.Repeat([]float64{p.largest}, p.plan.Dim), 1); err != nil {
			return nil, fmt.Errorf("a coordinate of %g is too far from the periodic cell to have a place in it", p.largest)
		}
	}
	blocks, err := b.blocks(p.keys.Width)
	if err != nil {
		return nil, err
	}
	if p.plan.Capacity = b.capacity(); p.BlockLimit > 0 {
		blocks, p.plan.Capacity = int(max(ceilDiv(p.plan.Sets[0].Points, p.BlockLimit), 1)), p.BlockLimit
	}
	chosen := make([]int32, p.keySlots.len())
	for i := range chosen {
		chosen[i] = int32(i)
	}
	rand.New(&p.keySlots.random).Shuffle(len(chosen), func(i, j int) { chosen[i], chosen[j] = chosen[j], chosen[i] })
	keys := partition.NewKeys(p.projection, p.Radius, space.Period, space.Cell, p.largest)
	p.plan.Blocks = partition.Cut(keys, &p.keys, chosen[:min(len(chosen), 2*samplesPerBlock*blocks)], blocks)
	*plan, p.keys = p.plan, partition.Sample{}
	plan.share()

	neighbors, err := plan.estimate(ctx, p.rows[:p.rowSlots.len()*plan.Dim])
	plan.Wave = b.wave(neighbors)
	return plan, err
}

// share groups small files, since every later task reads from every task of the first stage.
func (p *Plan) share() {
	const mostShares = 256
	for number, set := range p.Sets {
		for from, to := 0, 0; from < len(set.Files); from = to {
			for rows := int64(0); to < len(set.Files) && rows < max(set.Rows/mostShares, p.Capacity); to++ {
				rows += set.Files[to].Rows
			}
			p.Shares = append(p.Shares, Share{number, from, to})
		}
	}
}
