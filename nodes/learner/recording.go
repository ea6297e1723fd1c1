//go:build ros

package main

import (
	"sync/atomic"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/files/logs"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/node"
	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/nodes/internal/record"
)

// recording gets its data from a running robot. It writes on a loop of its
// own, and a learn reads the file, so nothing is kept in memory.
type recording struct {
	*learner
	path     string
	writer   *logs.Writer
	recorder *record.Recorder
	states   *rcl.Subscription[msg.JointState]
	commands *rcl.Subscription[msg.Float64MultiArray] // nil if efforts come with the states
	rows     atomic.Int64
	failure  atomic.Pointer[error] // of the last row
}

func newRecording(l *learner) (*recording, error) {
	values, spec := l.Values(), problem.Of(l.first)
	r := &recording{learner: l, path: recordingFile.In(values)}
	layout, err := wiring.NewLayout(spec, joints.RobotOf(values))
	if err != nil {
		return nil, err
	}
	loop, err := l.NewLoop()
	if err != nil {
		return nil, err
	}
	qos := rcl.QoS{Depth: 4096, BestEffort: true}
	if r.states, err = rcl.Subscribe(loop, "joint_states", qos, r.hearState); err != nil {
		return nil, err
	}
	loop.Every(holdBack/5, r.flush)
	if effortFrom.In(values) == "commands" {
		if r.commands, err = rcl.Subscribe(loop, "commands", qos, r.hearCommand); err != nil {
			return nil, err
		}
	}
	r.recorder = record.New(layout, r.commands != nil, r.write, l.Complain)
	r.writer, err = logs.Append(r.path, l.first)
	return r, err
}

func (r *recording) hearCommand(m *msg.Float64MultiArray, a rcl.Arrival) {
	r.recorder.Command(m.Data, clock.Trip(a))
}

func (r *recording) hearState(m *msg.JointState, a rcl.Arrival) {
	heard := joints.Heard{JointState: m, Publisher: a.Publisher, At: r.Clock.Now().Before(a.Waited())}
	r.recorder.State(heard, clock.Trip(a))
}

// holdBack is how long a row waits for messages that were sent before it and are still on their way.
const holdBack = 100 * time.Millisecond

func (r *recording) flush() {
	until := time.Now().Add(-holdBack)
	r.states.Drain(r.hearState)
	if r.commands != nil {
		r.commands.Drain(r.hearCommand)
	}
	r.recorder.Flush(until)
}

// write carries on after an error, since a full disk may be cleared.
func (r *recording) write(stamp time.Duration, x, u []float64) {
	if err := r.writer.Add(int64(stamp), x, u); err != nil {
		r.failure.Store(&err)
		r.Complain(err.Error())
		return
	}
	r.failure.Store(nil)
	r.rows.Add(1)
}

func (r *recording) data(j *job) (func() (core.Data, error), error) {
	return func() (core.Data, error) { return r.readLogs(j, r.path) }, r.checkUnchanged(j.problem)
}

// readLogs reads the problem's logs, if it has any, and more files.
func (l *learner) readLogs(j *job, more ...string) (core.Data, error) {
	j.progress.Store(&core.Progress{Stage: "reading logs"})
	set, err := logs.Load(j.ctx, j.problem, l.Note, more...)
	if err != nil {
		return nil, err
	}
	var data core.Data
	data, j.release, err = systems.Logged(j.ctx, j.problem, set.Stretches, l.Note)
	return set.Shown(data), err
}

func (r *recording) diagnose(report *node.Report) {
	rows := r.rows.Load()
	report.Add("rows recorded", rows)
	report.Say(msg.OK, "recording to %s", r.path)
	if rows == 0 {
		text := "nothing has been recorded yet from " + r.states.Topic()
		report.Say(msg.Warn, "%s", text)
		r.Complain(text)
	}
	if failure := r.failure.Load(); failure != nil {
		report.Say(msg.Error, "%v", *failure)
	}
}

func (r *recording) close() {
	r.recorder.Flush(time.Now())
	if err := r.writer.Close(); err != nil {
		r.Errorf("%v", err)
	}
}
