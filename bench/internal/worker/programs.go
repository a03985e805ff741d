package worker

import (
	"errors"
	"fmt"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/snn"
)

// A program is a whole use of the library, from the bare points on. It times itself, and returns a digest
// of what it found, or 0.
type program[T snn.Float] func(in *programInput[T], out *outcome) (digest float64, err error)

type programInput[T snn.Float] struct {
	protocol.Input
	points, queries []T
	radius          float64
	k               int
}

// questions is empty in the build for a library that cannot answer them.
var questions map[string]program[float32]

type programEngine[T snn.Float] struct {
	programInput[T]
	program program[T]
}

func loadProgram[T snn.Float](in protocol.Input, programs map[string]program[T]) (engine, error) {
	e := &programEngine[T]{programInput[T]{Input: in}, programs[in.Program]}
	if e.program == nil {
		return nil, fmt.Errorf("no program %q", in.Program)
	}
	var errs [2]error
	e.points, errs[0] = readValues[T](in.Points)
	e.queries, errs[1] = readValues[T](in.Queries)
	return e, errors.Join(errs[:]...)
}

func (*programEngine[T]) drop() {}

func (e *programEngine[T]) run(request protocol.Request, out *outcome) (err error) {
	if request.Op != protocol.Program {
		return unsupported(request.Op)
	}
	e.radius, e.k = request.Radius, request.K
	out.values[protocol.Digest], err = e.program(&e.programInput, out)
	return err
}
