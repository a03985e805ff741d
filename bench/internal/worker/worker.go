// Package worker is the process that hosts the contenders written in Go.
package worker

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/snn"
	"github.com/gosnn/gosnn/snn/pointio"
)

// An engine is a contender with its input loaded.
type engine interface {
	// drop forgets the index, so that the next can be weighed.
	drop()
	// run performs a request, timing the contender's part of it with out.time.
	run(request protocol.Request, out *outcome) error
}

// Serve answers requests until they end.
func Serve(requests io.Reader, replies io.Writer) error {
	in, out := json.NewDecoder(requests), json.NewEncoder(replies)
	var current engine
	for {
		var request protocol.Request
		if err := in.Decode(&request); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		var reply protocol.Reply
		var err error
		switch {
		case request.Op == protocol.Load:
			if current, reply.About, err = load(request.Input); err != nil {
				current = nil
			}
			debug.FreeOSMemory()
		case current == nil:
			err = errors.New("nothing is loaded")
		default:
			reply, err = perform(current, request)
		}
		if err != nil {
			reply.Error = err.Error()
		}
		if err := out.Encode(reply); err != nil {
			return err
		}
	}
}

func load(in protocol.Input) (e engine, about string, err error) {
	info := snn.Runtime()
	about = fmt.Sprintf("%s kernel, %s", info.Kernel, info.Backend)
	if info.Core != "" {
		about += " " + info.Core
	}
	isGonum := strings.HasPrefix(in.Engine, "gonum")
	if isGonum {
		about = gonumVersion()
	}
	switch isTree := isGonum || in.Engine == "drop-in"; {
	case in.Engine == "pointio":
		return csvReader{in.Points}, runtime.Version(), nil
	case strings.HasPrefix(in.Engine, "command"):
		e, err = loadCommand(in)
	case isTree && in.Program != "":
		e, err = loadProgram(in, uses)
	case isTree:
		e, err = loadTree(in)
	case in.Program != "":
		e, err = loadProgram(in, questions)
	case in.Float64:
		e, err = loadIndex[float64](in)
	default:
		e, err = loadIndex[float32](in)
	}
	return e, about, err
}

func perform(e engine, request protocol.Request) (protocol.Reply, error) {
	out := &outcome{keep: request.Keep, values: map[string]float64{}}
	var before weight
	switch {
	case request.Op.Job() || request.Op == protocol.Program: // the last call's garbage is this one's to collect, as in any loop
		e.drop()
	case !request.Op.PerQuery() && request.Op != protocol.Tally:
		e.drop()
		before = settledWeight()
	}
	if err := e.run(request, out); err != nil {
		return protocol.Reply{}, err
	}
	if request.Op == protocol.Build {
		after := settledWeight()
		out.values[protocol.Held] = after.held - before.held
		out.values[protocol.Allocated] = after.allocated - before.allocated
	}
	reply := protocol.Reply{Seconds: out.elapsed.Seconds(), Values: out.values}
	if request.Keep == 0 {
		return reply, nil
	}
	if request.Op.PerQuery() || request.Op.Job() && request.Op != protocol.DBSCAN {
		out.values[protocol.PairCount], out.values[protocol.IDSum] = float64(out.pairs), float64(out.idSum)
	}
	return reply, protocol.WriteLists(protocol.ListsFile, out.lists)
}

// An outcome gathers what an operation found and how long it took.
type outcome struct {
	keep         int
	elapsed      time.Duration
	lists        [][]int
	pairs, idSum int64
	values       map[string]float64
}

func (o *outcome) time(work func() error) error {
	start := time.Now()
	err := work()
	o.elapsed += time.Since(start)
	return err
}

// held weighs the process in the midst of timed work, and takes the wait off the clock.
func (o *outcome) held() float64 {
	start := time.Now()
	held := settledWeight().held
	o.elapsed -= time.Since(start)
	return held
}

// add records the next query's result, unless the run is only for its time.
func (o *outcome) add(ids []int) {
	if o.keep == 0 {
		return
	}
	o.pairs += int64(len(ids))
	for _, id := range ids {
		o.idSum += int64(id)
	}
	if len(o.lists) < o.keep {
		o.lists = append(o.lists, slices.Clone(ids))
	}
}

func unsupported(op protocol.Op) error { return fmt.Errorf("cannot do %q", op) }

// readValues reads in small pieces, to leave the peak memory to the contender.
func readValues[T snn.Float](path string) ([]T, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	values := make([]T, info.Size()/int64(binary.Size(T(0))))
	in := bufio.NewReaderSize(file, 1<<16)
	for piece := range slices.Chunk(values, 1<<12) {
		if err := binary.Read(in, binary.LittleEndian, piece); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// csvReader measures package pointio.
type csvReader struct{ path string }

func (csvReader) drop() {}

func (c csvReader) run(request protocol.Request, out *outcome) error {
	if request.Op != protocol.Read {
		return unsupported(request.Op)
	}
	var points *pointio.Points
	err := out.time(func() (err error) {
		points, err = pointio.ReadFile(c.path, pointio.Options{})
		return err
	})
	if err != nil {
		return err
	}
	sum := 0.0
	for _, v := range points.Float64 {
		sum += v
	}
	out.values[protocol.CellSum] = sum
	return nil
}
