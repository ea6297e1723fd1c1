//go:build ros

package main

import (
	"path"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/node"
	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/nodes/internal/relay"
)

type (
	parameterNames  struct{ Names []string }
	parameterValues struct{ Values []msg.ParameterValue }
	controllerList  struct {
		Controller []struct{ Name, State string }
	}
)

// subscriber finds out whether a subscriber to the commands is one of ros2_control's forward controllers and,
// if it is, follows its state. Such a controller stays subscribed while it is inactive.
type subscriber struct {
	relay.Forwarder // Joints is nil unless it is one.
	node            *node.Node
	since, asked    time.Time

	scope      *rcl.Node
	parameters *rcl.Client[parameterNames, parameterValues]
	identified bool
	events     *rcl.Subscription[msg.TransitionEvent]
	heard      int // events
	managers   []*rcl.Client[struct{}, controllerList]
}

// pending reports whether commands should wait for what it has yet to say.
func (s *subscriber) pending() bool {
	age := time.Since(s.since)
	return age < settling || age < patience && (!s.identified || s.managers != nil && s.State == "")
}

// inquire takes the answers that have come, and asks what is still unknown. It never waits.
func (s *subscriber) inquire() {
	if s.Name == "" || s.identified && s.Joints == nil {
		return
	}
	if s.scope == nil && !s.connect() {
		return
	}
	s.parameters.Drain()
	if s.events != nil {
		s.events.Drain(func(event *msg.TransitionEvent, _ rcl.Arrival) {
			s.setState(event.GoalState.Label)
			s.heard++
		})
	}
	for _, manager := range s.managers {
		manager.Drain()
	}
	if time.Since(s.asked) < askEvery || !s.pending() && time.Since(s.asked) < pollEvery {
		return
	}
	s.asked = time.Now()
	if !s.identified {
		s.askParameters()
	}
	s.askManagers()
}

// connect reports whether the subscriber has parameters to ask for.
func (s *subscriber) connect() bool {
	service := s.Name + "/get_parameters"
	found, err := s.node.Services(service)
	if err != nil || !slices.Contains(found, service) {
		s.identified = time.Since(s.since) >= settling // The graph may not be whole before.
		return false
	}
	s.scope = s.node.Scope()
	s.parameters, err = rcl.NewClient[parameterNames, parameterValues](s.scope, service,
		"rcl_interfaces/srv/GetParameters")
	if err != nil {
		s.node.Warnf("cannot check %s: %v", s.Name, err)
		s.identified = true
	}
	return err == nil
}

// askParameters asks as of a ForwardCommandController, and then as of a MultiInterfaceForwardCommandController.
// One request for all four names would fail whole.
func (s *subscriber) askParameters() {
	s.askPair("joints", "interface_name", func(joints []string, name string) {
		if joints != nil {
			s.identify(joints, slices.Repeat([]string{name}, len(joints)))
			return
		}
		s.askPair("interface_names", "joint", func(names []string, joint string) {
			s.identify(slices.Repeat([]string{joint}, len(names)), names)
		})
	})
}

// askPair asks for a list and a text. The list is nil unless the node has both.
func (s *subscriber) askPair(list, text string, answered func([]string, string)) {
	s.parameters.Ask(parameterNames{[]string{list, text}}, func(response parameterValues) {
		v := response.Values
		if len(v) == 2 && len(v[0].StringArrayValue) > 0 && v[1].Type == msg.String {
			answered(v[0].StringArrayValue, v[1].StringValue)
		} else {
			answered(nil, "")
		}
	})
}

func (s *subscriber) identify(joints, interfaces []string) {
	known := s.identified
	s.identified = true
	if known || len(joints) == 0 {
		return
	}
	s.Joints, s.Interfaces = joints, interfaces
	s.node.Infof("commands go to the ros2_control controller %s", s.Name)
	var err error
	s.events, err = rcl.NewSubscription[msg.TransitionEvent](s.scope, s.Name+"/transition_event", rcl.QoS{Depth: 10})
	if err != nil {
		s.node.Warnf("cannot follow %s: %v", s.Name, err)
	}
	s.findManagers()
}

// findManagers connects to the controller managers in the controller's namespace. Only they know its present state.
func (s *subscriber) findManagers() {
	services, _ := s.node.Services("/list_controllers")
	for _, service := range services {
		if path.Dir(path.Dir(service)) != path.Dir(s.Name) {
			continue
		}
		manager, err := rcl.NewClient[struct{}, controllerList](s.scope, service,
			"controller_manager_msgs/srv/ListControllers")
		if err != nil {
			s.node.Warnf("%s is taken to be active until it changes its state: %v", s.Name, err)
			return
		}
		s.managers = append(s.managers, manager)
	}
}

func (s *subscriber) askManagers() {
	heard := s.heard
	for _, manager := range s.managers {
		manager.Ask(struct{}{}, func(list controllerList) {
			for _, c := range list.Controller {
				if c.Name == path.Base(s.Name) && s.heard == heard { // An event that came meanwhile is newer.
					s.setState(c.State)
				}
			}
		})
	}
}

func (s *subscriber) setState(label string) {
	s.State = rcl.Inactive // which stands for the states in between, too
	if label == rcl.Active {
		s.State = rcl.Active
	}
}

func (s *subscriber) close() {
	if s.scope != nil {
		s.scope.Close()
	}
}
