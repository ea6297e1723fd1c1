// Command khjb learns, tries and shows policies without ROS.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

const (
	exitFailure     = 1
	exitInterrupted = 130
	// grace is how long an interrupted command has to tidy up. It may be blocked on a read, and never return.
	grace = 500 * time.Millisecond
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	done := make(chan error, 1)
	go func() { done <- newRootCommand().ExecuteContext(ctx) }()

	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(grace):
			err = ctx.Err()
		}
	}
	if err != nil && ctx.Err() != nil {
		fmt.Fprintln(os.Stderr, "khjb: interrupted")
		os.Exit(exitInterrupted)
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "khjb:", printable(err.Error()))
		os.Exit(exitFailure)
	}
}
