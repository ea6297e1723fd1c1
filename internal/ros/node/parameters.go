//go:build ros

package node

import (
	"errors"
	"fmt"
	"strings"

	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/ros/rcl"
)

// Values returns the parameters in force. Only Loop's goroutine may call it.
func (n *Node) Values() param.Values { return n.parameters.Values() }

// OnTrigger serves a private std_srvs/Trigger, whose answer is the text or the error that act returns.
func (n *Node) OnTrigger(name string, act func() (string, error)) error {
	return rcl.Serve(n.Loop, "~/"+name, "std_srvs/srv/Trigger", func(struct{}) msg.TriggerResponse {
		text, err := act()
		if err != nil {
			n.Errorf("%s: %v", name, err)
			return msg.TriggerResponse{Message: err.Error()}
		}
		return msg.TriggerResponse{Success: true, Message: text}
	})
}

type (
	names   struct{ Names []string }
	results struct{ Results []msg.SetResult }
	setting struct{ Parameters []msg.Parameter }
)

func serve[Request, Response any](n *Node, name, typeName string, answer func(Request) Response) error {
	return rcl.Serve(n.Loop, "~/"+name, "rcl_interfaces/srv/"+typeName, answer)
}

type parameterServer struct {
	*Node
	events *rcl.Publisher[msg.ParameterEvent]
}

func (n *Node) serveParameters(overrides []param.Override) error {
	warnings, err := n.parameters.Start(n.Name(), overrides)
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		n.Note(warning)
	}
	events, err := rcl.NewPublisher[msg.ParameterEvent](n.Node, "/parameter_events", rcl.QoS{Depth: 1000})
	if err != nil {
		return err
	}
	s := parameterServer{n, events}
	s.publish(nil, n.parameters.Names())
	return errors.Join(
		serve(n, "get_parameters", "GetParameters", s.get),
		serve(n, "get_parameter_types", "GetParameterTypes", s.types),
		serve(n, "describe_parameters", "DescribeParameters", s.describe),
		serve(n, "list_parameters", "ListParameters", s.list),
		serve(n, "set_parameters", "SetParameters", s.setEach),
		serve(n, "set_parameters_atomically", "SetParametersAtomically", s.setAll),
	)
}

// publish logs and announces the values that have been set since before.
func (s parameterServer) publish(before param.Values, set []string) {
	s.Clock.use(s.Values())
	event := msg.ParameterEvent{Stamp: s.Clock.Stamp(), Node: s.Name()}
	var texts []string
	for _, name := range set {
		value := s.Values()[name]
		texts = append(texts, fmt.Sprintf("%s: %s", name, param.Format(value)))
		list := &event.ChangedParameters
		if before[name] == nil {
			list = &event.NewParameters
		}
		*list = append(*list, msg.Parameter{Name: name, Value: msg.ValueOf(value)})
	}
	s.Infof("parameters: %s", strings.Join(texts, ", "))
	s.Check(s.events.Publish(&event))
}

func (s parameterServer) get(request names) (response struct{ Values []msg.ParameterValue }) {
	for _, name := range request.Names {
		response.Values = append(response.Values, msg.ValueOf(s.Values()[name]))
	}
	return response
}

func (s parameterServer) types(request names) (response struct{ Types []uint8 }) {
	for _, value := range s.get(request).Values {
		response.Types = append(response.Types, value.Type)
	}
	return response
}

func (s parameterServer) describe(request names) (response struct{ Descriptors []msg.ParameterDescriptor }) {
	for _, name := range request.Names {
		response.Descriptors = append(response.Descriptors, s.parameters.Describe(name))
	}
	return response
}

type listRequest struct {
	Prefixes []string
	Depth    uint64
}

type listResponse struct {
	Result struct{ Names, Prefixes []string }
}

func (s parameterServer) list(request listRequest) (response listResponse) {
	response.Result.Names, response.Result.Prefixes = s.parameters.List(request.Prefixes, request.Depth)
	return response
}

func (s parameterServer) setEach(request setting) (response results) {
	for _, p := range request.Parameters {
		response.Results = append(response.Results, s.setAll(setting{[]msg.Parameter{p}}).Result)
	}
	return response
}

func (s parameterServer) setAll(request setting) (response struct{ Result msg.SetResult }) {
	var changes []param.Change
	var changed []string
	for _, p := range request.Parameters {
		changes, changed = append(changes, param.Change{Name: p.Name, Value: p.Value.Any()}), append(changed, p.Name)
	}
	before := s.Values()
	err := s.parameters.Set(changes, func(values param.Values) error { return s.behaviour.Adopt(values, changed) })
	if err != nil {
		s.Warnf("refused a parameter: %v", err)
	} else {
		s.publish(before, changed)
	}
	response.Result = msg.ResultOf(err)
	return response
}
