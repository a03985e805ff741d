package batch

import (
	"errors"

	"github.com/gosnn/gosnn/internal/kernel"
	"github.com/gosnn/gosnn/snn/internal/cover"
	"github.com/gosnn/gosnn/snn/internal/join"
	"github.com/gosnn/gosnn/snn/internal/live"
	"github.com/gosnn/gosnn/snn/internal/memory"
	"github.com/gosnn/gosnn/snn/internal/query"
)

// keepers searches the kept points of a Dedupe. Searches are quicker together, so it guesses that the next
// undecided points will be kept too, and makes a wave of them. Waves grow for as long as most guesses are right.
type keepers[T kernel.Float] struct {
	job   *Job[T]
	cover *cover.Cover
	crew  *live.Crew[T]
	// places has, by id, the number of a live point among all parts' positions, plus one.
	places []uint32

	// The wave has the neighbors of guesses, of which next is the first that is still to come.
	wave        *wave
	guesses     []int
	next, right int
	// size is that of the next wave. Before it, alone more points go by themselves, and patience after its failure.
	size, alone, patience int

	rows []T
	ids  []int
}

const smallestWave, largestWave = 16, 1 << 16

func newKeepers[T kernel.Float](j *Job[T], c *cover.Cover) *keepers[T] {
	k := &keepers[T]{job: j, cover: c, crew: j.index.Crew(j.now, j.ctx.Done(), 1), size: smallestWave, alone: 1, patience: smallestWave}
	if j.now.Len < j.now.NextID {
		k.locate()
		for id, place := range k.places {
			if place == 0 {
				c.Assign(id, -1)
			}
		}
	}
	return k
}

func (k *keepers[T]) release() {
	if k.crew.Dismiss(); k.wave != nil {
		k.wave.release()
	}
}

func (k *keepers[T]) locate() {
	k.places = make([]uint32, k.job.now.NextID)
	first := 1
	for _, p := range k.job.parts {
		for position, id := range p.IDs {
			if p.Removed() == 0 || p.Has(position) {
				k.places[id] = uint32(first + position)
			}
		}
		first += p.Points
	}
}

func (k *keepers[T]) row(id int) []T {
	if k.places == nil {
		k.locate()
	}
	position, parts, dim := int(k.places[id]-1), k.job.parts, k.job.space.Dim
	for ; position >= parts[0].Points; parts = parts[1:] {
		position -= parts[0].Points
	}
	return parts[0].Rows[position*dim:][:dim]
}

// search assigns a kept point its undecided neighbors.
func (k *keepers[T]) search(id int) error {
	for k.next < len(k.guesses) && k.guesses[k.next] < id {
		k.next++
	}
	if k.next == len(k.guesses) {
		if err := k.guess(id); err != nil {
			return err
		}
	}
	if k.wave != nil {
		found := k.wave.found(k.next)
		k.ids, k.right = memory.Sized(k.ids, found.Len()), k.right+1
		join.FillIDs(k.ids, k.job.parts, found)
	} else {
		s := k.crew.Scanner(0)
		s.One(k.row(id), k.job.space.Reported(k.job.radius))
		k.ids, k.alone = query.AppendIDs(k.ids[:0], s), k.alone-1
	}
	filter := &k.job.Filter
	for _, other := range k.ids {
		if !k.cover.Decided(other) && (!filter.IsSet() || filter.Allows(id, other)) {
			k.cover.Assign(other, id)
		}
	}
	return nil
}

// guess learns from the last wave, and makes the next from a given id on, or none.
func (k *keepers[T]) guess(from int) error {
	if k.wave != nil {
		switch k.wave.release(); {
		case 8*k.right >= 7*len(k.guesses):
			k.size, k.patience = min(2*k.size, largestWave), smallestWave
		case 4*k.right < 3*len(k.guesses):
			k.shrink()
		}
	}
	const budget = 16 << 20
	j := k.job
	for k.wave, k.guesses, k.next, k.right = nil, k.guesses[:0], 0, 0; k.alone <= 0; k.guesses = k.guesses[:0] {
		k.rows = k.rows[:0]
		for id := from; id < j.now.NextID && len(k.guesses) < min(k.size, budget/8/j.space.Dim); id++ {
			if id == from || !k.cover.Decided(id) && k.cover.Searches(id) {
				k.guesses, k.rows = append(k.guesses, id), append(k.rows, k.row(id)...)
			}
		}
		guesses := &Job[T]{
			Settings: Settings{MaxResults: -1}, ctx: j.ctx, index: j.index, space: j.space, now: j.now, parts: j.parts, queries: k.rows, radius: j.radius,
		}
		w, err := guesses.find(0, len(k.guesses), budget)
		if !errors.Is(err, errOverBudget) {
			k.wave = w
			return err
		}
		k.shrink()
	}
	return j.ctx.Err()
}

func (k *keepers[T]) shrink() {
	if k.size > smallestWave {
		k.size /= 2
	} else {
		k.alone, k.patience = k.patience, min(2*k.patience, 1<<12)
	}
}
