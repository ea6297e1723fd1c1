//go:build ros

package main

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/nodes/internal/relay"
)

const (
	lookEvery = 20 * time.Millisecond  // at the graph
	settling  = 100 * time.Millisecond // for a new subscriber's side to connect, so that it hears the first command
	askEvery  = 100 * time.Millisecond // until a subscriber has said what it is
	pollEvery = time.Second            // after that, in case an event was missed
	patience  = 3 * time.Second        // with a subscriber that does not answer, before commands are sent anyway
)

// listeners tells the relay who subscribes to its commands. It has a loop of its own.
type listeners struct {
	output   *output
	relay    *relay.Relay
	known    map[string]*subscriber // by endpoint
	departed *relay.Forwarder       // the last ros2_control controller, if it has gone and none has come since
	audience relay.Audience
}

func newListeners(o *output, r *relay.Relay) (*listeners, error) {
	l := &listeners{output: o, relay: r, known: map[string]*subscriber{}}
	l.audience.Absent = "starting"
	l.look()
	loop, err := o.NewLoop()
	if err == nil {
		loop.Every(lookEvery, l.look)
	}
	return l, err
}

func (l *listeners) look() {
	var audience relay.Audience
	if l.output.array != nil {
		audience = l.survey(l.output.array.Topic())
	}
	unheard := l.output.unheard()
	if unheard != "" {
		audience.Absent = "nothing subscribes to " + unheard
	}
	if !reflect.DeepEqual(audience, l.audience) {
		l.audience = audience
		l.relay.SetAudience(audience)
	}
}

func (l *listeners) survey(topic string) (audience relay.Audience) {
	l.update(topic)
	// A newcomer does not interrupt those who already listen.
	open := l.audience.Absent == "" && len(l.audience.Controllers) == 0
	if len(l.known) == 0 {
		audience.Absent = "nothing subscribes to " + topic
	}
	for _, id := range slices.Sorted(maps.Keys(l.known)) {
		s := l.known[id]
		s.inquire()
		switch {
		case s.pending() && !open && len(l.audience.Controllers) == 0:
			audience.Absent = "checking a new subscriber to " + topic
		case !s.pending() && s.Joints != nil:
			audience.Controllers, l.departed = append(audience.Controllers, s.Forwarder), nil
		}
	}
	if l.departed != nil {
		audience.Controllers = []relay.Forwarder{*l.departed}
	}
	return audience
}

// update brings the known subscribers in line with the graph.
func (l *listeners) update(topic string) {
	endpoints, err := l.output.SubscribersTo(topic)
	if err != nil {
		l.output.Complain(err.Error())
		return
	}
	for _, e := range endpoints {
		if l.known[e.ID] == nil {
			l.known[e.ID] = &subscriber{node: l.output.Node, since: time.Now()}
		}
		l.known[e.ID].Name = e.Node
	}
	for id, s := range l.known {
		if slices.ContainsFunc(endpoints, func(e rcl.Endpoint) bool { return e.ID == id }) {
			continue
		}
		if s.Joints != nil { // An observer that stays must not hide this.
			s.State, l.departed = "gone", &s.Forwarder
		}
		s.close()
		delete(l.known, id)
	}
	if len(l.known) == 0 {
		l.departed = nil
	}
}

// close must follow the end of the loop.
func (l *listeners) close() {
	for _, s := range l.known {
		s.close()
	}
}

// rivals describes the other publishers on our topics, if there are any.
func (o *output) rivals() string {
	for _, p := range o.all {
		endpoints, _ := o.PublishersOn(p.Topic())
		var names []string
		for _, e := range endpoints {
			names = append(names, e.Node)
		}
		if len(names) > 1 {
			slices.Sort(names)
			return "there is a second publisher on " + p.Topic() + " (" + strings.Join(names, ", ") + "); their commands mix, so stop one"
		}
	}
	return ""
}
