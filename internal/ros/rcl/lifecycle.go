//go:build ros

package rcl

/*
#include <rcl_lifecycle/rcl_lifecycle.h>

typedef rcl_lifecycle_state_machine_t machine;
typedef const rcl_lifecycle_state_machine_options_t *settings;
typedef const rosidl_message_type_support_t *topic;
typedef const rosidl_service_type_support_t *service;

// From Lyrical on, a state machine takes a clock. Humble has no version macro, so the function's type decides.
typedef rcl_ret_t (*timed_init)(
	machine *, rcl_node_t *, rcl_clock_t *, topic, service, service, service, service, service, settings);
typedef rcl_ret_t (*plain_init)(machine *, rcl_node_t *, topic, service, service, service, service, service, settings);

static rcl_ret_t init_machine(machine *m, rcl_node_t *node, rcl_clock_t *clock, topic event,
		service change, service state, service states, service transitions) {
	const rcl_lifecycle_state_machine_options_t options = rcl_lifecycle_get_default_state_machine_options();
	__auto_type init = &rcl_lifecycle_state_machine_init;
	timed_init timed = _Generic(init, timed_init: init, plain_init: NULL);
	plain_init plain = _Generic(init, timed_init: NULL, plain_init: init);
	return timed ? timed(m, node, clock, event, change, state, states, transitions, transitions, &options)
		: plain(m, node, event, change, state, states, transitions, transitions, &options);
}
*/
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"unsafe"
)

// Lifecycle is the standard state machine of a managed node, with its services
// and its transition events. Only its loop's goroutine may use it.
type Lifecycle struct {
	node    *Node
	machine *C.rcl_lifecycle_state_machine_t
	perform func(transition string) error
}

// The labels of the states that a node rests in, and of the transitions between them.
const (
	Unconfigured = "unconfigured"
	Inactive     = "inactive"
	Active       = "active"

	Configure  = "configure"
	Activate   = "activate"
	Deactivate = "deactivate"
	Shutdown   = "shutdown"
)

const (
	changeState    = "lifecycle_msgs/srv/ChangeState"
	getState       = "lifecycle_msgs/srv/GetState"
	getStates      = "lifecycle_msgs/srv/GetAvailableStates"
	getTransitions = "lifecycle_msgs/srv/GetAvailableTransitions"
)

// NewLifecycle makes the loop's node a managed one. Perform does the work of
// a transition; if it fails, the node goes back to the state it was in.
func NewLifecycle(l *Loop, perform func(transition string) error) (*Lifecycle, error) {
	n := l.node
	c := &Lifecycle{n, alloc[C.rcl_lifecycle_state_machine_t](n), perform}
	event, err := n.typeSupport(forTransport, "message", "lifecycle_msgs/msg/TransitionEvent")
	service := func(name string) *C.rosidl_service_type_support_t {
		support, failure := n.typeSupport(forTransport, "service", name)
		err = errors.Join(err, failure)
		return (*C.rosidl_service_type_support_t)(support)
	}
	change, state, states, transitions := service(changeState), service(getState), service(getStates),
		service(getTransitions)
	if err != nil {
		return nil, err
	}
	clock, allocator := alloc[C.rcl_clock_t](n), C.rcutils_get_default_allocator()
	if err := n.open("start the lifecycle's clock",
		func() C.rcl_ret_t { return C.rcl_system_clock_init(clock, &allocator) },
		func() C.rcl_ret_t { return C.rcl_system_clock_fini(clock) }); err != nil {
		return nil, err
	}
	*c.machine = C.rcl_lifecycle_get_zero_initialized_state_machine()
	if err := n.open("start the lifecycle",
		func() C.rcl_ret_t {
			return C.init_machine(c.machine, n.handle, clock, C.topic(event), change, state, states, transitions)
		},
		func() C.rcl_ret_t { return C.rcl_lifecycle_state_machine_fini(c.machine, n.handle) }); err != nil {
		return nil, err
	}
	return c, c.serve(l)
}

// State returns the label of the present state.
func (c *Lifecycle) State() string { return C.GoString(c.machine.current_state.label) }

// Trigger makes a transition.
func (c *Lifecycle) Trigger(transition string) error {
	state := c.State()
	if c.follow(transition) != nil {
		return fmt.Errorf("cannot %s: the node is %s", transition, state)
	}
	if err := c.perform(transition); err != nil {
		return errors.Join(fmt.Errorf("cannot %s: %w", transition, err), c.follow("transition_failure"))
	}
	return c.follow("transition_success")
}

// follow moves along one edge of the graph, and publishes the event.
func (c *Lifecycle) follow(label string) error {
	edges := c.available()
	i := slices.IndexFunc(edges, func(e edge) bool { return e.Transition.Label == label })
	if i < 0 {
		return fmt.Errorf("the state %s has no transition %s", c.State(), label)
	}
	return call("change state", func() C.rcl_ret_t {
		return C.rcl_lifecycle_trigger_transition_by_id(c.machine, C.uint8_t(edges[i].Transition.ID), true)
	})
}

// labelled is a state or a transition, as lifecycle_msgs has them.
type labelled struct {
	ID    uint8
	Label string
}

type edge struct{ Transition, StartState, GoalState labelled }

func stateOf(s *C.rcl_lifecycle_state_t) labelled { return labelled{uint8(s.id), C.GoString(s.label)} }

func edgesOf(first *C.rcl_lifecycle_transition_t, count C.uint) (edges []edge) {
	for _, t := range unsafe.Slice(first, count) {
		edges = append(edges, edge{labelled{uint8(t.id), C.GoString(t.label)}, stateOf(t.start), stateOf(t.goal)})
	}
	return edges
}

func (c *Lifecycle) available() []edge {
	return edgesOf(c.machine.current_state.valid_transitions, c.machine.current_state.valid_transition_size)
}

func (c *Lifecycle) serve(l *Loop) error {
	type transitions struct{ AvailableTransitions []edge }
	services, graph := &c.machine.com_interface, &c.machine.transition_map
	return errors.Join(
		attend(l, &services.srv_change_state, changeState, c.change),
		attend(l, &services.srv_get_state, getState, func(struct{}) (response struct{ CurrentState labelled }) {
			response.CurrentState = stateOf(c.machine.current_state)
			return response
		}),
		attend(l, &services.srv_get_available_states, getStates,
			func(struct{}) (response struct{ AvailableStates []labelled }) {
				for _, state := range unsafe.Slice(graph.states, graph.states_size) {
					response.AvailableStates = append(response.AvailableStates, stateOf(&state))
				}
				return response
			}),
		attend(l, &services.srv_get_available_transitions, getTransitions, func(struct{}) transitions {
			return transitions{c.available()}
		}),
		attend(l, &services.srv_get_transition_graph, getTransitions, func(struct{}) transitions {
			return transitions{edgesOf(graph.transitions, graph.transitions_size)}
		}),
	)
}

// change goes by the request's label if it has one, as rclcpp does, and otherwise by its number.
func (c *Lifecycle) change(request struct{ Transition labelled }) (response struct{ Success bool }) {
	label := request.Transition.Label
	if label == "" {
		label = fmt.Sprint("make transition ", request.Transition.ID)
		for _, e := range c.available() {
			if e.Transition.ID == request.Transition.ID {
				label = e.Transition.Label
			}
		}
	}
	err := c.Trigger(label)
	if err != nil {
		c.node.Log(Error, err.Error())
	}
	response.Success = err == nil
	return response
}
