package job

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/gosnn/gosnn/cmd/snn/internal/job/shuffle"
)

// Difference names what a command line has that the plan does not, or returns "".
func (p *Plan) Difference(spec *Spec, sets [][]File) string {
	if spec.Command != p.Command {
		return fmt.Sprintf("it is one of %s, not %s", p.Command, spec.Command)
	}
	show := func(flags map[string]string, name string) string {
		if value, given := flags[name]; given {
			return "--" + name + " " + value
		}
		return "no --" + name
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(p.Flags)), slices.Sorted(maps.Keys(spec.Flags))) {
		if was, is := show(p.Flags, name), show(spec.Flags, name); was != is {
			return fmt.Sprintf("it has %s, and this command has %s", was, is)
		}
	}
	if len(sets) != len(p.Sets) {
		return "only one of them has QUERIES"
	}
	for i, files := range sets {
		stamps := map[string]Stamp{}
		for _, file := range p.Sets[i].Files {
			stamps[file.Path] = file.Stamp
		}
		for _, file := range files {
			if stamp, known := stamps[file.Path]; !known {
				return "it does not read " + file.Path
			} else if stamp != file.Stamp {
				return file.Path + " has changed since it was planned"
			}
			delete(stamps, file.Path)
		}
		if len(stamps) > 0 {
			return "it also reads " + slices.Min(slices.Collect(maps.Keys(stamps)))
		}
	}
	return ""
}

// State is where a task is.
type State int

// The states. A task that has Started may have been killed since.
const (
	Waiting State = iota
	Started
	Failed
	Finished
)

// States returns each task's.
func (j *Job) States() ([]State, error) {
	states := make([]State, j.Tasks())
	return states, j.eachFile(func(_ string, number int, suffix string) error {
		if number >= 0 && number < len(states) {
			state := Started
			if known, ok := map[string]State{"": Finished, ".failed": Failed}[suffix]; ok {
				state = known
			}
			states[number] = max(states[number], state)
		}
		return nil
	})
}

// Failure returns why a task has Failed.
func (j *Job) Failure(number int) string {
	text, _ := os.ReadFile(j.taskPath(number) + ".failed") // one that is gone says nothing
	if len(text) == 0 {
		return "it could not even write why: is the disk of " + j.Folder + " full?"
	}
	return strings.TrimSpace(string(text))
}

// Tidy removes what attempts have left that failed or were killed. None may be running.
func (j *Job) Tidy() error {
	return j.eachFile(func(path string, _ int, suffix string) error {
		if suffix != "" || strings.HasSuffix(path, ".tmp") {
			return os.Remove(path)
		}
		return nil
	})
}

// Verify reads the finished tasks' files, and removes and returns those that are damaged.
func (j *Job) Verify(progress func(done, total int)) (damaged []string, _ error) {
	files := newShelf(j)
	defer files.close()
	for number := range j.Tasks() {
		if progress(number, j.Tasks()); !j.finished(number) {
			continue
		}
		var err error
		for key := 0; key < j.keys(number) && err == nil; key++ {
			err = files.each(Stage{First: number, Last: number}, key, func([]byte) error { return nil })
		}
		if files.close(); errors.Is(err, shuffle.ErrDamaged) {
			damaged, err = append(damaged, j.taskPath(number)), os.Remove(j.taskPath(number))
		}
		if err != nil {
			return nil, err
		}
	}
	return damaged, nil
}
