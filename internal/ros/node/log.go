//go:build ros

package node

import (
	"fmt"
	"time"

	"github.com/khjb/khjb/internal/base/throttle"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/rcl"
)

// logPatience is how long a node that is ending waits for its log.
const logPatience = time.Second

// logger never makes its caller wait: a terminal that has stopped reading must
// not stop a control loop. Any goroutine may use it.
type logger struct {
	queue      chan func()
	write      func(rcl.Severity, string)
	complaints throttle.Throttle
}

func newLogger(n *rcl.Node) *logger {
	l := &logger{queue: make(chan func(), 1024), write: n.Log}
	go func() {
		for f := range l.queue {
			f()
		}
	}()
	return l
}

func (l *logger) logf(severity rcl.Severity, format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	l.enqueue(func() { l.write(severity, line) })
}

// enqueue drops what a full queue has no room for.
func (l *logger) enqueue(write func()) {
	select {
	case l.queue <- write:
	default:
	}
}

// flush waits until all that was logged has been written. It reports false if the log's reader has stalled.
func (l *logger) flush() bool {
	done, late := make(chan struct{}), time.After(logPatience)
	select {
	case l.queue <- func() { close(done) }:
	case <-late:
		return false
	}
	select {
	case <-done:
		return true
	case <-late:
		return false
	}
}

func (l *logger) Debugf(format string, args ...any) { l.logf(rcl.Debug, format, args...) }
func (l *logger) Infof(format string, args ...any)  { l.logf(rcl.Info, format, args...) }
func (l *logger) Warnf(format string, args ...any)  { l.logf(rcl.Warn, format, args...) }
func (l *logger) Errorf(format string, args ...any) { l.logf(rcl.Error, format, args...) }

// Note warns once.
func (l *logger) Note(text string) { l.Warnf("%s", text) }

// Complain warns of something that may recur at a high rate.
func (l *logger) Complain(text string) {
	if l.complaints.Allows(text) {
		l.Note(text)
	}
}

func (n *Node) serveLogLevels() error {
	type level struct {
		Name  string
		Level rcl.Severity
	}
	type levels struct{ Levels []level }
	if err := serve(n, "get_logger_levels", "GetLoggerLevels", func(request names) (response levels) {
		for _, name := range request.Names {
			response.Levels = append(response.Levels, level{name, rcl.LogLevel(name)})
		}
		return response
	}); err != nil {
		n.Debugf("%v", err) // Distributions before Iron lack these services.
		return nil
	}
	return serve(n, "set_logger_levels", "SetLoggerLevels", func(request levels) (response results) {
		for _, l := range request.Levels {
			response.Results = append(response.Results, msg.ResultOf(rcl.SetLogLevel(l.Name, l.Level)))
		}
		return response
	})
}
