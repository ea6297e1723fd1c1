//go:build ros

package rcl

// #include <rcl/rcl.h>
import "C"

import (
	"hash/maphash"
	"time"
	"unsafe"

	"github.com/khjb/khjb/internal/ros/msg"
)

// Subscription receives the messages of one topic. One goroutine may use it.
type Subscription[T msg.Message] struct {
	node    *Node
	handle  *C.rcl_subscription_t
	info    *C.rmw_message_info_t
	buffer  *buffer[T]
	depth   int
	message T
}

// Arrival says how a message came.
type Arrival struct {
	Publisher uint64    // differs between publishers
	Sent      time.Time // on the system clock of the publisher's machine
	Received  time.Time // by the middleware, on this machine's system clock
}

// Waited returns how long the message has been here.
func (a Arrival) Waited() time.Duration { return max(0, time.Since(a.Received)) }

// NewSubscription subscribes to a topic. Messages wait until they are drained.
func NewSubscription[T msg.Message](n *Node, topic string, qos QoS) (*Subscription[T], error) {
	support, buffer, err := topicType[T](n)
	if err != nil {
		return nil, err
	}
	handle, options := alloc[C.rcl_subscription_t](n), C.rcl_subscription_get_default_options()
	qos.apply(&options.qos)
	if qos.Bulky {
		options.rmw_subscription_options.require_unique_network_flow_endpoints =
			C.RMW_UNIQUE_NETWORK_FLOW_ENDPOINTS_OPTIONALLY_REQUIRED
	}
	if err := n.open("subscribe to "+topic,
		func() C.rcl_ret_t { return C.rcl_subscription_init(handle, n.handle, support, n.text(topic), &options) },
		func() C.rcl_ret_t { return C.rcl_subscription_fini(handle, n.handle) }); err != nil {
		return nil, err
	}
	s := &Subscription[T]{
		node: n, handle: handle, info: alloc[C.rmw_message_info_t](n), buffer: buffer, depth: qos.Depth,
	}
	n.watchQoS("a publisher on "+s.Topic(), qos, func(event *C.rcl_event_t) C.rcl_ret_t {
		return C.rcl_subscription_event_init(event, handle, C.RCL_SUBSCRIPTION_REQUESTED_INCOMPATIBLE_QOS)
	})
	return s, nil
}

// Subscribe has a loop call handle with each message of a topic, as Drain does.
func Subscribe[T msg.Message](l *Loop, topic string, qos QoS, handle func(*T, Arrival)) (*Subscription[T], error) {
	s, err := NewSubscription[T](l.node, topic, qos)
	if err == nil {
		l.subscriptions = append(l.subscriptions, watch[C.rcl_subscription_t]{s.handle, func() { s.Drain(handle) }})
	}
	return s, err
}

var publisherSeed = maphash.MakeSeed()

// Drain calls handle with each message that waits, oldest first. The next
// message overwrites the last. It takes no more than a queueful, so that a
// flood cannot starve the caller's other work.
func (s *Subscription[T]) Drain(handle func(*T, Arrival)) {
	for range s.depth {
		taken, err := take("take a message", C.RCL_RET_SUBSCRIPTION_TAKE_FAILED, func() C.rcl_ret_t {
			return C.rcl_take(s.handle, s.buffer.memory, s.info, nil)
		})
		if err != nil {
			s.node.Log(Warn, s.Topic()+": "+err.Error())
		}
		if !taken {
			return
		}
		s.buffer.read(&s.message)
		id := &s.info.publisher_gid.data
		arrival := Arrival{
			Publisher: maphash.Bytes(publisherSeed, unsafe.Slice((*byte)(&id[0]), len(id))),
			Sent:      time.Unix(0, int64(s.info.source_timestamp)),
			Received:  time.Unix(0, int64(s.info.received_timestamp)),
		}
		if s.info.received_timestamp == 0 { // Not every middleware sets these.
			arrival.Received = time.Now()
		}
		if s.info.source_timestamp == 0 {
			arrival.Sent = arrival.Received
		}
		handle(&s.message, arrival)
	}
}

// Publishers counts the publishers that are connected. Any goroutine may call it.
func (s *Subscription[T]) Publishers() int {
	var count C.size_t
	_ = call("count", func() C.rcl_ret_t { return C.rcl_subscription_get_publisher_count(s.handle, &count) })
	return int(count)
}

// Topic returns the topic's full name, after remapping.
func (s *Subscription[T]) Topic() string {
	return C.GoString(C.rcl_subscription_get_topic_name(s.handle))
}
