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
const naming = time.Second

// newcomers notices new subscribers before they are sent a command. It belongs to the control loop.
type newcomers struct {
	output  *output
	count   int
	changed time.Time
	known   []string // endpoints that have been judged
}

// look reports whether a subscriber has come, and whether it is likelier to apply commands than all before it.
func (n *newcomers) look(stateTopic func() string) (came, first bool) {
	count := n.output.subscribers()
	came = count > n.count
	if count != n.count {
		n.count, n.changed = count, time.Now()
	} else if len(n.known) >= count || time.Since(n.changed) > 2*naming {
		return false, false
	}
	old, fresh := n.survey(stateTopic())
	// One that has no name yet may be the robot, and among observers there is nobody to disturb.
	first = fresh > old || came && old == observer
	return came || first, first
}

// survey returns the surest role among the subscribers that were known, and among those that are now.
func (n *newcomers) survey(stateTopic string) (old, fresh role) {
	robots, _ := n.output.PublishersOn(stateTopic) // Without the graph, nobody is known to be the robot.
	known := n.known
	n.known = nil
	for _, p := range n.output.all {
		subscribers, _ := n.output.SubscribersTo(p.Topic())
		for _, s := range subscribers {
			switch {
			case slices.Contains(known, s.ID):
				old = max(old, roleOf(s, robots))
			case s.Node != "" || time.Since(n.changed) > naming:
				fresh = max(fresh, roleOf(s, robots))
			default:
				continue
			}
			n.known = append(n.known, s.ID)
		}
	}
	return old, fresh
}

func roleOf(s rcl.Endpoint, robots []rcl.Endpoint) role {
	switch {
	case s.Node != "" && slices.ContainsFunc(robots, func(e rcl.Endpoint) bool { return e.Node == s.Node }):
		return robot
	case strings.HasPrefix(path.Base(s.Node), "_"):
		return observer
	}
	return unknown
}
