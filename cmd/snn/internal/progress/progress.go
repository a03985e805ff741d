// Package progress shows a bar for work that turns out to be long.
package progress

import (
	"io"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	patience = 500 * time.Millisecond // quicker work shows nothing
	refresh  = 100 * time.Millisecond
	steps    = 1000
	unknown  = -1 // progressbar's length for a spinner
)

// A Task is one stage of the work. It shows a spinner until Set is called.
type Task struct {
	step          atomic.Int64
	stop, stopped chan struct{}
}

// Start begins a stage. With a nil terminal it shows nothing.
func Start(terminal io.Writer, label string) *Task {
	t := &Task{stop: make(chan struct{}), stopped: make(chan struct{})}
	t.step.Store(unknown)
	go func() {
		defer close(t.stopped)
		if terminal != nil && t.wait(patience) {
			t.draw(terminal, label)
		}
	}()
	return t
}

// Set records how far the stage is. It never blocks.
func (t *Task) Set(done, total int) {
	if total > 0 {
		// The last step is withheld: progressbar stops drawing once it is full.
		t.step.Store(min(int64(done)*steps/int64(total), steps-1))
	}
}

// Stop erases the bar. It must be called exactly once.
func (t *Task) Stop() {
	close(t.stop)
	<-t.stopped
}

// wait reports whether the stage outlasted d.
func (t *Task) wait(d time.Duration) bool {
	select {
	case <-t.stop:
		return false
	case <-time.After(d):
		return true
	}
}

// draw ignores write errors: a broken terminal is no reason to fail the work.
func (t *Task) draw(terminal io.Writer, label string) {
	newBar := func(length int) *progressbar.ProgressBar {
		return progressbar.NewOptions(length,
			progressbar.OptionSetWriter(terminal),
			progressbar.OptionSetDescription(label),
			progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false),       // it would count from when the bar appeared
			progressbar.OptionSetSpinnerChangeInterval(0)) // no goroutine of its own
	}
	bar, spinning := newBar(unknown), true
	for running := true; running; running = t.wait(refresh) {
		step := t.step.Load()
		if spinning && step != unknown {
			_ = bar.Clear()
			bar, spinning = newBar(steps), false
		}
		if !spinning {
			_ = bar.Set64(step)
		}
		bar.Describe(label) // redraws
	}
	_ = bar.Clear()
}
