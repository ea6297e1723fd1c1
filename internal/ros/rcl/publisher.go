//go:build ros

package rcl

// #include <rcl/rcl.h>
import "C"

import (
	"sync"

	"github.com/khjb/khjb/internal/ros/msg"
)

// Publisher sends messages on one topic. Any goroutine may use it.
type Publisher[T msg.Message] struct {
	handle *C.rcl_publisher_t
	mutex  sync.Mutex
	buffer *buffer[T]
}

// NewPublisher advertises a topic.
func NewPublisher[T msg.Message](n *Node, topic string, qos QoS) (*Publisher[T], error) {
	support, buffer, err := topicType[T](n)
	if err != nil {
		return nil, err
	}
	handle, options := alloc[C.rcl_publisher_t](n), C.rcl_publisher_get_default_options()
	qos.apply(&options.qos)
	if err := n.open("publish on "+topic,
		func() C.rcl_ret_t { return C.rcl_publisher_init(handle, n.handle, support, n.text(topic), &options) },
		func() C.rcl_ret_t { return C.rcl_publisher_fini(handle, n.handle) }); err != nil {
		return nil, err
	}
	p := &Publisher[T]{handle: handle, buffer: buffer}
	n.watchQoS("a subscriber to "+p.Topic(), qos, func(event *C.rcl_event_t) C.rcl_ret_t {
		return C.rcl_publisher_event_init(event, handle, C.RCL_PUBLISHER_OFFERED_INCOMPATIBLE_QOS)
	})
	return p, nil
}

func topicType[T msg.Message](n *Node) (*C.rosidl_message_type_support_t, *buffer[T], error) {
	var message T
	support, err := n.typeSupport(forTransport, "message", message.Type())
	if err != nil {
		return nil, nil, err
	}
	buffer, err := newBuffer[T](n, message.Type())
	return (*C.rosidl_message_type_support_t)(support), buffer, err
}

// Publish sends a copy of the message.
func (p *Publisher[T]) Publish(message *T) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.buffer.write(message)
	return call("publish", func() C.rcl_ret_t { return C.rcl_publish(p.handle, p.buffer.memory, nil) })
}

// Topic returns the topic's full name, after remapping.
func (p *Publisher[T]) Topic() string { return C.GoString(C.rcl_publisher_get_topic_name(p.handle)) }

// Subscribers counts the subscriptions that are connected.
func (p *Publisher[T]) Subscribers() int {
	var count C.size_t
	_ = call("count", func() C.rcl_ret_t { return C.rcl_publisher_get_subscription_count(p.handle, &count) })
	return int(count)
}
