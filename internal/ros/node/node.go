//go:build ros

// Package node is what ROS 2 expects of every node and leaves to the client
// library: parameters, time, diagnostics, logging, and stopping on a signal.
package node

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"sync"
	"syscall"

	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/ros/rcl"
)

// Program describes a node.
type Program struct {
	Name, Purpose string
	Parameters    []param.Declared
	// Start makes the node's topics and services. No callback runs before it returns.
	Start func(*Node) (Behaviour, error)
}

// Behaviour is called on the goroutine of Node.Loop.
type Behaviour interface {
	// Adopt takes new values of the parameters, or refuses them and keeps the old.
	Adopt(values param.Values, changed []string) error
	// Diagnose fills in the node's status.
	Diagnose(*Report)
	// Stop is called when every loop has ended, for whatever reason. It may still publish. It is not called
	// if a loop is stuck, so what must be done in any case belongs to the end of Node.Context.
	Stop()
}

// Node is a running node.
type Node struct {
	*rcl.Node
	*logger
	// Loop serves the parameters, and whatever else can wait a little.
	Loop *rcl.Loop
	// Context ends when the node is to stop.
	Context context.Context
	Clock   *Clock

	stop       context.CancelCauseFunc
	loops      []*rcl.Loop
	parameters *param.Table
	behaviour  Behaviour
	reporter   reporter
}

// Main runs a node until it fails or gets a signal, and exits.
func Main(program Program) {
	table := param.NewTable(append(program.Parameters, useSimTime)...)
	if slices.Contains(os.Args, "--help") || slices.Contains(os.Args, "-h") {
		printHelp(program, table)
		return
	}
	ctx := untilSignal()
	overrides, args, err := param.FromArguments(os.Args[1:])
	var handle *rcl.Node
	if err == nil {
		handle, err = rcl.NewNode(program.Name, args)
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", program.Name, err)
		os.Exit(2)
	}
	n := &Node{Node: handle, logger: newLogger(handle), parameters: table}
	n.Context, n.stop = context.WithCancelCause(ctx)
	context.AfterFunc(n.Context, n.outliveLog)
	if err = n.start(program, overrides); err == nil {
		err = n.spin()
	}
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		err = context.Cause(ctx)
	}
	n.stop(err)
	status := statusOf(err)
	if status != 0 {
		n.logf(rcl.Fatal, "%v", err)
	}
	logged := n.flush()
	handle.Close()
	if !logged {
		syscall.Exit(status)
	}
	os.Exit(status)
}

func printHelp(program Program, table *param.Table) {
	fmt.Printf("%s\n\nUsage: %s --ros-args [-p NAME:=VALUE] [--params-file FILE] [-r FROM:=TO] [--log-level LEVEL]\n\nParameters:\n%s",
		program.Purpose, program.Name, table.Help())
}

func (n *Node) start(program Program, overrides []param.Override) (err error) {
	if n.Loop, err = n.NewLoop(); err != nil {
		return err
	}
	if n.Clock, err = newClock(n.Node); err != nil {
		return err
	}
	if err := errors.Join(n.serveParameters(overrides), n.serveLogLevels(), n.startReports()); err != nil {
		return err
	}
	n.behaviour, err = program.Start(n)
	return err
}

// NewLoop returns a further loop, with a thread of its own, for work that must not wait for the rest.
func (n *Node) NewLoop() (*rcl.Loop, error) {
	loop, err := rcl.NewLoop(n.Node)
	n.loops = append(n.loops, loop)
	return loop, err
}

// spin runs the loops, and returns why they ended.
func (n *Node) spin() error {
	defer n.behaviour.Stop()
	var running sync.WaitGroup
	for _, loop := range n.loops {
		running.Go(func() {
			defer func() {
				if cause := recover(); cause != nil { // Even a bug must lead to Stop.
					n.Check(fmt.Errorf("internal error: %v\n%s", cause, debug.Stack()))
				}
			}()
			n.Check(loop.Run(n.Context))
		})
	}
	running.Wait()
	return context.Cause(n.Context)
}

// Check stops the node with a non-zero status if there is an error. Any goroutine may call it.
func (n *Node) Check(err error) {
	if err != nil {
		n.stop(err)
	}
}
