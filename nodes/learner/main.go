//go:build ros

// The learner node learns a policy from what it hears on topics, and publishes it.
package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/files/destination"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/node"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/nodes/internal/probing"
)

var (
	problemFile = param.Declare("problem", "", "The problem file. It is read again for each learn.")
	outputFile  = param.Declare("output", "", "Where to save the policy. Empty means the problem's name with .khjb, in the working folder.")
	listen      = param.Declare("listen", int64(0),
		"Send no probes, and learn once so many samples have been heard. 0 means probe.").Within(0, probing.MaxHeard).ReadOnly()
	recordingFile = param.Declare("recording", "",
		"Send no probes, record the running robot to this CSV file, and learn on request.").ReadOnly()
	effortFrom = param.Declare("effort_from", "commands",
		"The topic whose efforts are recorded.").OneOf("commands", "joint_states").ReadOnly()
)

func main() {
	node.Main(node.Program{
		Name:    "learner",
		Purpose: "Learns a policy from samples or from a recording, saves it and publishes it.",
		Parameters: append([]param.Declared{problemFile, outputFile, listen, recordingFile, effortFrom},
			joints.ReadOnlyParameters...),
		Start: newLearner,
	})
}

// learner belongs to the node's main loop.
type learner struct {
	*node.Node
	first    *core.Problem // as it was at the start
	policies *rcl.Publisher[msg.Policy]
	source   source
	job      *job // the last that was started
	level    uint8
	outcome  string // of the last job, once it has ended
}

// source is where the learner's data comes from. The main loop calls it.
type source interface {
	// data returns how a job, on its own goroutine, gets what it learns from.
	data(*job) (func() (core.Data, error), error)
	diagnose(*node.Report)
	close()
}

func newLearner(n *node.Node) (node.Behaviour, error) {
	values := n.Values()
	l := &learner{Node: n}
	var err error
	if l.first, _, err = load(values); err != nil {
		return nil, err
	}
	if l.policies, err = rcl.NewPublisher[msg.Policy](n.Node, "policy", rcl.QoS{Depth: 1, Latched: true}); err != nil {
		return nil, err
	}
	switch listening, recording := listen.In(values) > 0, recordingFile.In(values) != ""; {
	case listening && recording:
		err = errors.New("both listen and recording are set; keep one")
	case listening:
		l.source, err = newListening(l)
	case recording:
		l.source, err = newRecording(l)
	default:
		if l.source, err = newAsking(l); err == nil {
			err = l.learn(true)
		}
	}
	if err != nil {
		return nil, err
	}
	return l, errors.Join(
		n.OnTrigger("learn", func() (string, error) { return "learning; see /diagnostics", l.learn(false) }),
		n.OnTrigger("cancel", func() (string, error) { return "cancelled", l.cancel() }),
	)
}

// load reads the problem, and finds out now, and not after the work, whether the policy can be saved.
func load(values param.Values) (p *core.Problem, output string, err error) {
	path := problemFile.In(values)
	if path == "" {
		return nil, "", errors.New("there is nothing to learn; add --ros-args -p problem:=FILE")
	}
	if p, err = core.LoadProblem(path); err != nil {
		return nil, "", err
	}
	output = outputFile.In(values)
	if output == "" {
		output = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) + ".khjb"
	}
	if output, err = filepath.Abs(output); err == nil {
		err = destination.Check(append(destination.FilesOf(p), recordingFile.In(values)), output)
	}
	return p, output, err
}

// checkUnchanged refuses a problem that what has been heard so far does not fit.
func (l *learner) checkUnchanged(p *core.Problem) error {
	if spec := problem.Of(p); spec.Fingerprint() != problem.Of(l.first).Fingerprint() {
		return fmt.Errorf("%s has other states, inputs or joints than the data was collected for; restart the learner", spec.Path)
	}
	return nil
}

func (l *learner) Adopt(values param.Values, changed []string) error {
	if !slices.Contains(changed, problemFile.Name()) && !slices.Contains(changed, outputFile.Name()) {
		return nil
	}
	_, _, err := load(values)
	return err
}

func (l *learner) Diagnose(r *node.Report) {
	if l.outcome != "" {
		r.Say(l.level, "%s", l.outcome)
	}
	state := "idle"
	if l.busy() {
		state = "learning"
		progress := l.job.progress.Load()
		r.Say(msg.OK, "%s", progress.Stage)
		r.Add("stage", progress.Stage)
		r.Add("done", progress.Done)
		r.Add("total", progress.Total)
	}
	r.Add("state", state)
	l.source.diagnose(r)
}

func (l *learner) Stop() {
	if l.job != nil {
		<-l.job.done
	}
	l.source.close()
}
