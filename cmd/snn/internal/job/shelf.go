package job

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
)

// A shelf reads the files of finished tasks, and keeps some of them open.
type shelf struct {
	job    *Job
	open   map[int]*os.File
	buffer []byte
}

func newShelf(j *Job) *shelf { return &shelf{job: j, open: map[int]*os.File{}} }

func (s *shelf) close() {
	for _, file := range s.open {
		_ = file.Close() // only read
	}
	clear(s.open)
}

func (s *shelf) eachFile(tasks Stage, fn func(shuffle.Reader) error) error {
	const mostOpen = 200
	for number := tasks.First; number <= tasks.Last; number++ {
		file, err := s.open[number], error(nil)
		if file == nil {
			file, err = os.Open(s.job.taskPath(number))
		}
		if errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("task %d has not finished, and must come first", number)
		} else if err != nil {
			return err
		}
		if len(s.open) < mostOpen {
			s.open[number] = file
		}
		if err = fn(shuffle.Reader{File: file, Seed: s.job.seed(number)}); s.open[number] == nil {
			_ = file.Close() // only read
		}
		if errors.Is(err, shuffle.ErrDamaged) {
			return fmt.Errorf("%s: %w; the job's command will have it written anew", file.Name(), err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// each hands fn the chunks that some tasks have filed under a key, always in the same order. fn may not read from the shelf.
func (s *shelf) each(tasks Stage, key int, fn func(chunk []byte) error) error {
	return s.eachFile(tasks, func(r shuffle.Reader) error { return r.Each(key, &s.buffer, fn) })
}

// eachValue is each for a key that has values of one type.
func eachValue[V shuffle.Plain](s *shelf, tasks Stage, key int, fn func(V)) error {
	return s.each(tasks, key, func(chunk []byte) error {
		for _, value := range shuffle.As[V](chunk) {
			fn(value)
		}
		return nil
	})
}

// size returns the bytes of those chunks.
func (s *shelf) size(tasks Stage, key int) (bytes int64, err error) {
	err = s.eachFile(tasks, func(r shuffle.Reader) error {
		own, err := r.Size(key)
		bytes += own
		return err
	})
	return bytes, err
}

// scatterers returns the tasks that have read a set.
func (p *Plan) scatterers(set int) Stage {
	tasks := Stage{Last: -1}
	for number, share := range p.Shares {
		if share.Set < set {
			tasks.First = number + 1
		}
		if share.Set <= set {
			tasks.Last = number
		}
	}
	return tasks
}

// blockTasks returns all the tasks after the first stage.
func (p *Plan) blockTasks() Stage { return Stage{First: len(p.Shares), Last: p.Tasks() - 1} }
