//go:build ros

package node

import (
	"fmt"
	"time"

	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/rcl"
)

// Report is a node's entry on /diagnostics.
type Report struct{ status msg.DiagnosticStatus }

// Say sets the level and the summary, unless something graver has been said.
func (r *Report) Say(level uint8, format string, args ...any) {
	if level > r.status.Level || r.status.Message == "" {
		r.status.Level, r.status.Message = level, fmt.Sprintf(format, args...)
	}
}

// Warn adds a warning to the summary, whatever has been said.
func (r *Report) Warn(text string) {
	if r.status.Level != msg.OK {
		text = r.status.Message + "; " + text
	}
	r.status.Level, r.status.Message = max(r.status.Level, msg.Warn), text
}

// Add appends a value.
func (r *Report) Add(key string, value any) {
	r.status.Values = append(r.status.Values, msg.KeyValue{Key: key, Value: msg.FormatValue(value)})
}

type reporter = *rcl.Publisher[msg.DiagnosticArray]

func (n *Node) startReports() (err error) {
	n.reporter, err = rcl.NewPublisher[msg.DiagnosticArray](n.Node, "/diagnostics", rcl.QoS{Depth: 10})
	n.Loop.Every(time.Second, func() {
		for _, mismatch := range n.Mismatches() {
			n.Note(mismatch)
		}
		n.Announce()
	})
	return err
}

// Announce reports now, without waiting for the next second. Only Loop's goroutine may call it.
func (n *Node) Announce() {
	report := Report{msg.DiagnosticStatus{Name: n.Name(), HardwareID: "khjb"}}
	n.behaviour.Diagnose(&report)
	n.Check(n.reporter.Publish(&msg.DiagnosticArray{
		Header: msg.Header{Stamp: n.Clock.Stamp()}, Status: []msg.DiagnosticStatus{report.status},
	}))
}
