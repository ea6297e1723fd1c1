//go:build ros

package rcl

/*
#include <rcl/graph.h>
#include <rcl/rcl.h>
*/
import "C"

import (
	"path"
	"strings"
	"unsafe"
)

// Endpoint is a publisher or a subscription, anywhere in the graph.
type Endpoint struct {
	ID   string
	Node string // its full name; empty until the middleware has learned it
}

// PublishersOn lists the publishers of a topic, given by its full name. Ours are among them.
func (n *Node) PublishersOn(topic string) ([]Endpoint, error) { return n.endpoints(topic, true) }

// SubscribersTo lists the subscriptions to a topic, given by its full name.
func (n *Node) SubscribersTo(topic string) ([]Endpoint, error) { return n.endpoints(topic, false) }

func (n *Node) endpoints(topic string, publishers bool) (found []Endpoint, err error) {
	s := n.Scope()
	defer s.Close()
	allocator, list := s.allocator(), alloc[C.rcl_topic_endpoint_info_array_t](s)
	query := func() C.rcl_ret_t {
		if publishers {
			return C.rcl_get_publishers_info_by_topic(n.handle, allocator, s.text(topic), false, list)
		}
		return C.rcl_get_subscriptions_info_by_topic(n.handle, allocator, s.text(topic), false, list)
	}
	err = s.open("read the graph", query,
		func() C.rcl_ret_t { return C.rmw_topic_endpoint_info_array_fini(list, allocator) })
	for _, info := range unsafe.Slice(list.info_array, list.size) {
		e := Endpoint{ID: string(C.GoBytes(unsafe.Pointer(&info.endpoint_gid), C.int(len(info.endpoint_gid))))}
		name := C.GoString(info.node_name)
		if name != "_NODE_NAME_UNKNOWN_" {
			e.Node = path.Join(C.GoString(info.node_namespace), name)
		}
		found = append(found, e)
	}
	return found, err
}

// Services lists the full names of the services in the graph that end with a suffix.
func (n *Node) Services(suffix string) (found []string, err error) {
	s := n.Scope()
	defer s.Close()
	list := alloc[C.rcl_names_and_types_t](s)
	err = s.open("read the graph",
		func() C.rcl_ret_t { return C.rcl_get_service_names_and_types(n.handle, s.allocator(), list) },
		func() C.rcl_ret_t { return C.rcl_names_and_types_fini(list) })
	for _, text := range unsafe.Slice(list.names.data, list.names.size) {
		name := C.GoString(text)
		if strings.HasSuffix(name, suffix) {
			found = append(found, name)
		}
	}
	return found, err
}

func (n *Node) allocator() *C.rcl_allocator_t {
	allocator := alloc[C.rcl_allocator_t](n)
	*allocator = C.rcutils_get_default_allocator()
	return allocator
}
