// Snn finds exact neighbors and clusters in files of points.
//
// Usage:
//
//	snn query --radius R POINTS [QUERIES]
//	snn nearest -k K POINTS [QUERIES]
//	snn pairs --radius R POINTS
//	snn dedupe --radius R POINTS
//	snn dbscan --eps E POINTS [NEW]
//	snn radius POINTS
//	snn index POINTS -o FILE.snn
//	snn info [FILE.snn]
//	snn job status|run DIR
//
// See "snn help COMMAND", and docs/command.md in the repository.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	_ "github.com/gosnn/gosnn/snn/pointio/parquet"
	_ "github.com/gosnn/gosnn/snn/pointio/xlsx"
)

// version is set by the linker: -ldflags "-X main.version=v1.2.3".
var version string

func main() {
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	// A closed pipe then fails the write, and unfinished files are removed on the way out.
	signal.Ignore(syscall.SIGPIPE)

	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	// The work is abandoned rather than canceled: a read or a build cannot be interrupted.
	status := make(chan int)
	go func() { status <- a.run(context.Background(), os.Args[1:]) }()
	select {
	case code := <-status:
		os.Exit(code)
	case s := <-signals:
		a.silenced.Store(true)
		a.files.Discard()
		dieOf(s)
	}
}

// dieOf ends the process by the signal itself, which tells a shell to stop its script too.
func dieOf(s os.Signal) {
	signal.Reset(s)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(time.Second) // delivery is asynchronous
	}
	number, _ := s.(syscall.Signal)
	os.Exit(128 + int(number)) // Windows cannot send it
}
