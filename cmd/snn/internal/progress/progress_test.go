package progress

import (
	"strings"
	"testing"
)

// screen hands over each write, so that the test needs no clock.
type screen chan string

func (s screen) Write(p []byte) (int, error) {
	s <- string(p)
	return len(p), nil
}

func (s screen) await(text string) {
	for !strings.Contains(<-s, text) {
	}
}

func TestLongWorkShowsABarAndErasesIt(t *testing.T) {
	s := make(screen)
	task := Start(s, "working")
	s.await("working")
	task.Set(1, 4)
	s.await("25%")
	go func() {
		task.Stop()
		close(s)
	}()
	last := ""
	for last = range s {
	}
	if !strings.HasSuffix(last, "\r") || strings.TrimSpace(last) != "" {
		t.Errorf("the last write was %q, want blanks", last)
	}
}
