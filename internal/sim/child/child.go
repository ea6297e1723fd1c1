// Package child talks, a line at a time, to a program that must not outlive us.
package child

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

const (
	maxLine = 64 << 10
	grace   = time.Second // for a program to end by itself
)

// ErrSilent is wrapped by the error about a program that did not answer in time.
var ErrSilent = errors.New("gave no answer")

// A Process is a running program. One goroutine may use it at a time.
type Process struct {
	ctx     context.Context
	command *exec.Cmd
	timeout time.Duration

	input, output *os.File
	question      []byte
	answers       *bufio.Reader
	complaints    tail

	ended      chan struct{} // closed once the program and all that it started are gone
	killFamily func()
	forget     func() bool
	broken     error
}

// Start runs the command, which must give each answer within timeout. It is killed when ctx ends.
func Start(ctx context.Context, command *exec.Cmd, timeout time.Duration) (*Process, error) {
	p := &Process{ctx: ctx, command: command, timeout: timeout, ended: make(chan struct{})}
	theirInput, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirInput.Close()
	output, theirOutput, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, input.Close())
	}
	defer theirOutput.Close()
	p.input, p.output, p.answers = input, output, bufio.NewReaderSize(output, maxLine)
	command.Stdin, command.Stdout, command.Stderr = theirInput, theirOutput, &p.complaints
	command.WaitDelay = grace / 4 // Its own children may keep standard error open.
	if p.killFamily, err = isolate(command); err != nil {
		return nil, errors.Join(err, input.Close(), output.Close())
	}
	if err := command.Start(); err != nil {
		p.killFamily()
		return nil, errors.Join(err, input.Close(), output.Close())
	}
	go func() {
		_ = command.Wait() // ProcessState keeps the outcome.
		p.killFamily()
		close(p.ended)
	}()
	p.forget = context.AfterFunc(ctx, p.kill)
	return p, nil
}

func (p *Process) kill() {
	p.killFamily()
	_ = p.command.Process.Kill() // It may have left its group.
}

// Ask sends the question, which ends in a newline, and returns the next line that is not blank.
// The answer is valid until the next call. After an error the program is gone, and every call returns that error.
func (p *Process) Ask(question []byte) ([]byte, error) {
	if p.broken != nil {
		return nil, p.broken
	}
	deadline := time.Now().Add(p.timeout)
	_ = p.input.SetDeadline(deadline)
	_ = p.output.SetDeadline(deadline)
	_, err := p.input.Write(question)
	var answer []byte
	for err == nil && len(answer) == 0 {
		answer, err = p.answers.ReadSlice('\n')
		answer = bytes.TrimSpace(answer)
	}
	switch {
	case err == nil:
		// A spare line would pair every later answer with the wrong question.
		if spare, _ := p.answers.Peek(p.answers.Buffered()); len(bytes.TrimSpace(spare)) > 0 {
			return nil, p.Fail(fmt.Errorf("answered one line with several, %s and then %s; print anything else to standard error", Quote(answer), Quote(spare)))
		}
		return answer, nil
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, p.Fail(fmt.Errorf("%w in %v", ErrSilent, p.timeout))
	case errors.Is(err, bufio.ErrBufferFull):
		return nil, p.Fail(fmt.Errorf("printed a line of over %d kB, starting %s", maxLine>>10, Quote(answer)))
	case p.endsWithin(grace):
		return nil, p.Fail(fmt.Errorf("ended without answering (%v)", p.command.ProcessState))
	}
	return nil, p.Fail(errors.New("closed its standard input or output"))
}

// Fail ends the program, and returns the cause with the last lines of the program's standard error.
func (p *Process) Fail(cause error) error {
	p.kill()
	<-p.ended
	p.broken = context.Cause(p.ctx)
	if p.broken == nil {
		p.broken = p.Explain(cause)
	}
	return p.broken
}

// Explain adds the last lines of the program's standard error to an error.
func (p *Process) Explain(cause error) error {
	if lines := p.complaints.String(); lines != "" {
		return fmt.Errorf("%w\nIts standard error ended:\n%s", cause, lines)
	}
	return cause
}

func (p *Process) endsWithin(wait time.Duration) bool {
	select {
	case <-p.ended:
		return true
	case <-time.After(wait):
		return false
	}
}

// Close ends the program's input, and kills it if that does not end it.
func (p *Process) Close() error {
	p.forget()
	_ = p.input.Close()
	go io.Copy(io.Discard, p.output) // A farewell must not block it.
	if !p.endsWithin(grace) {
		p.kill()
		<-p.ended
	}
	_ = p.output.Close()
	if p.broken == nil {
		p.broken = os.ErrClosed
	}
	return nil
}

// Quote shows the start of something that a program printed.
func Quote(printed []byte) string {
	const shown = 120
	printed = bytes.TrimSpace(printed)
	if len(printed) > shown {
		return fmt.Sprintf("%q…", printed[:shown])
	}
	return fmt.Sprintf("%q", printed)
}
