//go:build ros

package main

import (
	"path"
	"slices"
	"strings"
	"time"

	"github.com/khjb/khjb/internal/ros/rcl"
)

// role is how surely a subscriber applies the commands. The graph does not say, so it is judged by its node.
type role int

const (
	observer role = iota // a hidden node, as that of ros2 topic echo is; or nobody
	unknown
	robot // It publishes the joint states.
)

// naming is how long the middleware may take to learn the node of a new subscriber.
const naming = 100 * time.Millisecond

// newcomers notices new subscribers before they are sent a command. It belongs to the control loop.
type newcomers struct {
	output  *output
	count   int
	changed time.Time
	unnamed bool
	surest  role
}

// look reports whether a subscriber has come, and whether it is likelier to apply commands than any before it.
func (n *newcomers) look(stateTopic func() string) (came, first bool) {
	count := n.output.subscribers()
	if count == n.count && !(n.unnamed && time.Since(n.changed) < naming) {
		return false, false
	}
	came = count > n.count
	if count != n.count {
		n.count, n.changed = count, time.Now()
	}
	before := n.surest
	n.survey(stateTopic())
	return came || n.surest > before, n.surest > before
}

func (n *newcomers) survey(stateTopic string) {
	robots, _ := n.output.PublishersOn(stateTopic) // Without the graph, nobody is known to be the robot.
	var subscribers []rcl.Endpoint
	for _, p := range n.output.all {
		endpoints, _ := n.output.SubscribersTo(p.Topic())
		subscribers = append(subscribers, endpoints...)
	}
	n.surest, n.unnamed = observer, len(subscribers) != n.count
	for _, s := range subscribers {
		n.unnamed = n.unnamed || s.Node == ""
		if s.Node != "" && slices.ContainsFunc(robots, func(e rcl.Endpoint) bool { return e.Node == s.Node }) {
			n.surest = robot
		} else if !strings.HasPrefix(path.Base(s.Node), "_") {
			n.surest = max(n.surest, unknown)
		}
	}
}
