//go:build ros

package node

/*
#include <signal.h>
#include <unistd.h>

static struct sigaction go_action;

// abort ends the process as soon as its handler returns. So the thread that called it waits, while the others stop
// the node. A signal from outside may land on any thread, and must not hold that one up.
static void on_abort(int number, siginfo_t *info, void *context) {
	go_action.sa_sigaction(number, info, context);
	if (info->si_code == SI_TKILL) sleep(5);
}

static void delay_aborts(void) {
	sigaction(SIGABRT, NULL, &go_action);
	struct sigaction action = go_action;
	action.sa_sigaction = on_abort;
	sigaction(SIGABRT, &action, NULL);
}
*/
import "C"

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// stopping is how long a node's loops have to end, before a stalled log is suspected of holding one up.
const stopping = 2 * time.Second

// signalled is why a node ends on a signal.
type signalled struct{ os.Signal }

func (s signalled) Error() string { return "ended by a signal: " + s.String() }

// untilSignal returns a context that ends on a signal.
func untilSignal() context.Context {
	signal.Ignore(syscall.SIGPIPE) // A closed terminal must not end the node before Stop.
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGABRT)
	C.delay_aborts()
	ctx, cancel := context.WithCancelCause(context.Background())
	go func() { cancel(signalled{<-signals}) }()
	return ctx
}

// statusOf returns the exit status for the reason that a node ended.
func statusOf(cause error) int {
	const bySignal = 128 // as a shell reports it
	s, is := errors.AsType[signalled](cause)
	switch {
	case is && s.Signal == syscall.SIGABRT:
		return bySignal + int(syscall.SIGABRT)
	case is || cause == nil:
		return 0
	}
	return 1
}

// outliveLog ends a node that should have stopped, if its log has stalled: ROS logs from inside its own calls.
func (n *Node) outliveLog() {
	for {
		time.Sleep(stopping)
		n.enqueue(func() { fmt.Fprintln(os.Stderr, "still stopping") }) // ROS's own log may be closing.
		if !n.flush() {
			syscall.Exit(statusOf(context.Cause(n.Context))) // os.Exit may wait for the log too.
		}
	}
}
