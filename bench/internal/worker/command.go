package worker

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/gosnn/gosnn/bench/internal/protocol"
	"github.com/gosnn/gosnn/snn/pointio"
)

// commandEngine times the snn command, from its start to its written result. The program is its command line,
// in which what follows a semicolon is only for --work.
type commandEngine struct {
	args   []string
	result string
	pairs  bool
}

func loadCommand(in protocol.Input) (engine, error) {
	line, forWork, _ := strings.Cut(in.Program, ";")
	e := &commandEngine{result: fmt.Sprintf("result-%d.npy", os.Getpid()), pairs: strings.HasPrefix(line, "pairs")}
	e.args = append(strings.Fields(line), "--quiet", "--workers", strconv.Itoa(in.Threads), "-o", e.result, in.Points+".npy")
	if where, _ := strings.CutPrefix(in.Engine, "command"); where != "" {
		e.args = append(append(e.args, "--work", "work"), strings.Fields(forWork)...)
		if nodes, ok := map[string]string{"-1-node": "--nodelist=n1", "-2-nodes": ""}[where]; ok {
			e.args = append(e.args, "--slurm="+nodes)
		}
	}
	points, err := readValues[float32](in.Points)
	if err != nil {
		return nil, err
	}
	file, err := os.Create(in.Points + ".npy")
	if err != nil {
		return nil, err
	}
	return e, errors.Join(pointio.WriteNPY(file, points, len(points)/in.Dim, in.Dim), file.Sync(), file.Close())
}

func (*commandEngine) drop() {}

func (e *commandEngine) run(request protocol.Request, out *outcome) error {
	if request.Op != protocol.Program {
		return unsupported(request.Op)
	}
	err := out.time(func() error {
		if text, err := exec.Command("./"+protocol.CommandFile, e.args...).CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, text)
		}
		return nil
	})
	if err != nil {
		return err
	}
	file, err := os.Open(e.result)
	if err != nil {
		return err
	}
	sum := crc32.NewIEEE()
	size, err := io.Copy(sum, file)
	if out.values[protocol.Digest] = float64(sum.Sum32()); e.pairs { // which come in any order
		out.values[protocol.Digest] = float64(size)
	}
	return errors.Join(err, file.Close(), os.Remove(e.result))
}
