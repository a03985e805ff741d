package job

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/gosnn/gosnn/internal/atomicfile"
)

// A Job is a plan in its folder. A task has finished if its file is there.
type Job struct {
	*Plan
	Folder string
}

// IsOwnName reports whether a job would take a file in its folder for one of its own.
func IsOwnName(name string) bool { return ownName.MatchString(name) }

// The files of a job, whose names are all of this form. No other file is ever removed.
var ownName = regexp.MustCompile(`^snnjob-(?:plan|output|batch\.sh|log-\d+_\d+|scratch\.[A-Z2-7]{26}\.tmp|task-(\d+)(|\.failed|\.[A-Z2-7]{26}\.tmp))$`)

const (
	planName, outputName = "snnjob-plan", "snnjob-output"
	// planMagic changes with the meaning of a plan or of a task's file.
	planMagic = "snn job 1\n"
)

func (j *Job) path(name string) string { return filepath.Join(j.Folder, name) }

func (j *Job) taskPath(number int) string { return j.path(fmt.Sprintf("snnjob-task-%06d", number)) }

func (j *Job) seed(number int) uint32 { return j.ID + uint32(number)*0x9e3779b1 }

// Start saves a plan in a folder that has none.
func Start(folder string, plan *Plan) (*Job, error) {
	j := &Job{plan, folder}
	if err := j.Clean(); err != nil { // after a plan that someone removed
		return nil, err
	}
	saved := bytes.NewBufferString(planMagic)
	if err := gob.NewEncoder(saved).Encode(plan); err != nil {
		return nil, err
	}
	file, err := j.createScratch(j.path("snnjob-scratch"))
	if err != nil {
		return nil, err
	}
	defer file.discard()
	_, err = file.Write(binary.LittleEndian.AppendUint32(saved.Bytes(), crc32.ChecksumIEEE(saved.Bytes())))
	if err = cmp.Or(err, file.Sync(), file.Close()); err != nil {
		return nil, err
	}
	return j, os.Rename(file.Name(), j.path(planName))
}

// Open reads the plan in a folder. Without one, its error is [fs.ErrNotExist].
func Open(folder string) (*Job, error) {
	j := &Job{new(Plan), folder}
	saved, err := os.ReadFile(j.path(planName))
	if err != nil {
		return nil, err
	}
	end := max(len(saved)-4, 0)
	content, ours := bytes.CutPrefix(saved[:end], []byte(planMagic))
	if !ours || binary.LittleEndian.Uint32(saved[end:]) != crc32.ChecksumIEEE(saved[:end]) || gob.NewDecoder(bytes.NewReader(content)).Decode(j.Plan) != nil {
		return nil, fmt.Errorf("%s is damaged, or is another version's: remove it to start again", j.path(planName))
	}
	return j, nil
}

// A scratch file has a name of its own, since two attempts at a task may run at once.
type scratch struct{ *os.File }

func (j *Job) createScratch(prefix string) (*scratch, error) {
	file, err := os.OpenFile(prefix+"."+rand.Text()+".tmp", os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	return &scratch{file}, err
}

func (s *scratch) discard() { _, _ = s.Close(), os.Remove(s.Name()) } // it may have been closed and renamed

// publish gives a task's file its name once it is whole. It is not synced: its checksums tell if it was lost.
func (j *Job) publish(number int, write func(*scratch) error) error {
	file, err := j.createScratch(j.taskPath(number))
	if err != nil {
		return err
	}
	defer file.discard()
	if err := cmp.Or(write(file), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), j.taskPath(number))
}

func (j *Job) finished(number int) bool {
	_, err := os.Stat(j.taskPath(number))
	return err == nil
}

// recordFailure does its best: the failure may be a full disk.
func (j *Job) recordFailure(number int, err error) {
	_ = os.WriteFile(j.taskPath(number)+".failed", []byte(err.Error()), 0o666)
}

// eachFile calls fn with each of the job's files. If that is a task's, it gets the number and the rest of the name, and else -1.
func (j *Job) eachFile(fn func(path string, number int, suffix string) error) error {
	entries, err := os.ReadDir(j.Folder)
	for _, entry := range entries {
		if parts := ownName.FindStringSubmatch(entry.Name()); parts != nil && entry.Type().IsRegular() {
			number, _ := strconv.Atoi(cmp.Or(parts[1], "-1"))
			if failure := fn(j.path(entry.Name()), number, parts[2]); !errors.Is(failure, fs.ErrNotExist) {
				err = cmp.Or(err, failure)
			}
		}
	}
	return err
}

// Clean removes the job's files. The plan goes last, so that a job that is interrupted here is still one.
func (j *Job) Clean() error {
	err := j.eachFile(func(path string, _ int, _ string) error {
		if filepath.Base(path) == planName {
			return nil
		}
		return os.Remove(path)
	})
	if last := os.Remove(j.path(planName)); !errors.Is(last, fs.ErrNotExist) {
		err = cmp.Or(err, last)
	}
	return err
}

// NoteOutput records the temporary name of the output, and removes the file of a merge that was killed.
func (j *Job) NoteOutput(temporary string) error {
	if left, err := os.ReadFile(j.path(outputName)); err == nil && atomicfile.IsTemporary(string(left)) {
		_ = os.Remove(string(left)) // it may be gone
	}
	temporary, err := filepath.Abs(temporary)
	if err != nil {
		return err
	}
	return os.WriteFile(j.path(outputName), []byte(temporary), 0o666)
}
