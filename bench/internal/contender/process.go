package contender

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"

	"github.com/gosnn/gosnn/bench/internal/protocol"
)

// A Process is a running contender.
type Process struct {
	cmd      *exec.Cmd
	requests *json.Encoder
	replies  *json.Decoder
	stderr   bytes.Buffer
}

// Start runs a command from Command. The process ends with ctx, or on Close.
func (l *Launcher) Start(ctx context.Context, c Contender, command []string, threads int) (*Process, error) {
	p := &Process{cmd: exec.CommandContext(ctx, command[0], command[1:]...)}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stderr = l.Folder, l.environment(c, threads), &p.stderr
	stdin, err := p.cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	stdout, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.requests, p.replies = json.NewEncoder(stdin), json.NewDecoder(stdout)
	return p, p.cmd.Start()
}

// Do sends a request and waits for its reply.
func (p *Process) Do(request protocol.Request) (protocol.Reply, error) {
	var reply protocol.Reply
	err := p.requests.Encode(request)
	if err == nil {
		err = p.replies.Decode(&reply)
	}
	if err != nil {
		p.Close()
		return reply, fmt.Errorf("no reply (%w; %v): %.2000s", err, p.cmd.ProcessState, p.stderr.String())
	}
	if reply.Error != "" {
		return reply, errors.New(reply.Error)
	}
	return reply, nil
}

// Close ends the process. It holds nothing worth saving, and may be gone already.
func (p *Process) Close() {
	_ = p.cmd.Process.Kill()
	_ = p.cmd.Wait()
}

// Memory is a process's resident bytes.
type Memory struct {
	Now, Peak float64
	Files     float64 // the part of Now that is code and other mapped files
}

// ResetPeak makes Peak count from now, and reports whether the system can: only Linux does.
func (p *Process) ResetPeak() bool {
	return os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", p.cmd.Process.Pid), []byte("5"), 0) == nil
}

// Memory is zero where the system does not tell.
func (p *Process) Memory() Memory {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	field := func(name string) (size float64) {
		_, rest, _ := strings.Cut(string(status), name+":")
		_, _ = fmt.Sscan(rest, &size)
		return 1024 * size
	}
	return Memory{Now: field("VmRSS"), Peak: field("VmHWM"), Files: field("RssFile")}
}
