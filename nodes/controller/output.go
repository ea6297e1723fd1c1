//go:build ros

package main

import (
	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/ros/loader"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/node"
	"github.com/khjb/khjb/internal/ros/rcl"
)

// output is the relay's outlet: one array for ros2_control, or one number a joint for ros_gz_bridge.
type output struct {
	*node.Node
	tripped func()
	array   *rcl.Publisher[msg.Float64MultiArray]
	singles []*rcl.Publisher[msg.Float64]
	all     []publisher

	arrayMessage  msg.Float64MultiArray
	singleMessage msg.Float64
}

type publisher interface {
	Topic() string
	Subscribers() int
}

func newOutput(n *node.Node, tripped func()) (o *output, err error) {
	o = &output{Node: n, tripped: tripped}
	qos := rcl.QoS{Depth: 10}
	for _, topic := range loader.Topics.In(n.Values()) {
		single, err := rcl.NewPublisher[msg.Float64](n.Node, topic, qos)
		if err != nil {
			return nil, err
		}
		o.singles, o.all = append(o.singles, single), append(o.all, single)
	}
	if o.singles == nil {
		o.array, err = rcl.NewPublisher[msg.Float64MultiArray](n.Node, "commands", qos)
		o.all = []publisher{o.array}
	}
	return o, err
}

func (o *output) Send(command []float64) {
	if o.array != nil {
		o.arrayMessage.Data = command
		o.Check(o.array.Publish(&o.arrayMessage))
	}
	for i, single := range o.singles {
		o.singleMessage.Data = command[i]
		o.Check(single.Publish(&o.singleMessage))
	}
}

func (o *output) Tripped()           { o.tripped() }
func (o *output) Now() clock.Instant { return o.Clock.Now() }

func (o *output) subscribers() (count int) {
	for _, p := range o.all {
		count += p.Subscribers()
	}
	return count
}

// unheard returns a topic that nothing subscribes to, if there is one.
func (o *output) unheard() string {
	for _, p := range o.all {
		if p.Subscribers() == 0 {
			return p.Topic()
		}
	}
	return ""
}
