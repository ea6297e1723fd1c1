//go:build ros

package rcl

/*
#include <rcl/logging.h>
#include <rcl/logging_rosout.h>
#include <rcl/rcl.h>
*/
import "C"

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"
)

// Node is a ROS node with a context of its own. A process has one.
type Node struct {
	context *C.rcl_context_t
	handle  *C.rcl_node_t
	closers []func()
	watched []qosWatch
}

// NewNode starts a node. The arguments may rename it, remap its topics and set log levels.
func NewNode(name string, args []string) (*Node, error) {
	n := &Node{}
	err := n.startContext(args)
	if err == nil {
		err = n.startNode(name)
	}
	if err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

func (n *Node) startContext(args []string) error {
	allocator := C.rcutils_get_default_allocator()
	options := alloc[C.rcl_init_options_t](n)
	if err := n.open("start ROS",
		func() C.rcl_ret_t { return C.rcl_init_options_init(options, allocator) },
		func() C.rcl_ret_t { return C.rcl_init_options_fini(options) }); err != nil {
		return err
	}
	argv := make([]*C.char, len(args))
	for i, arg := range args {
		argv[i] = n.text(arg)
	}
	n.context = alloc[C.rcl_context_t](n)
	if err := n.open("start ROS",
		func() C.rcl_ret_t { return C.rcl_init(C.int(len(argv)), unsafe.SliceData(argv), options, n.context) },
		func() C.rcl_ret_t { C.rcl_shutdown(n.context); return C.rcl_context_fini(n.context) }); err != nil {
		return err
	}
	if err := n.refuseUnknown(args); err != nil {
		return err
	}
	return n.open("start logging",
		func() C.rcl_ret_t { return C.rcl_logging_configure(&n.context.global_arguments, &allocator) },
		func() C.rcl_ret_t { return C.rcl_logging_fini() })
}

// refuseUnknown fails if rcl has passed over any of the arguments after --ros-args.
func (n *Node) refuseUnknown(args []string) error {
	count := C.rcl_arguments_get_count_unparsed_ros(&n.context.global_arguments)
	if count <= 0 {
		return nil
	}
	var indices *C.int
	if err := call("read the arguments", func() C.rcl_ret_t {
		return C.rcl_arguments_get_unparsed_ros(&n.context.global_arguments,
			C.rcutils_get_default_allocator(), &indices)
	}); err != nil {
		return err
	}
	n.own(unsafe.Pointer(indices))
	var unknown []string
	for _, i := range unsafe.Slice(indices, count) {
		unknown = append(unknown, args[i])
	}
	return fmt.Errorf("ROS does not know the arguments %q; write -p NAME:=VALUE for a parameter, and -r FROM:=TO to remap",
		strings.Join(unknown, " "))
}

func (n *Node) startNode(name string) error {
	options := C.rcl_node_get_default_options()
	options.enable_rosout = false // Humble would make the publisher itself, and warn of ours.
	n.handle = alloc[C.rcl_node_t](n)
	if err := n.open("start the node",
		func() C.rcl_ret_t { return C.rcl_node_init(n.handle, n.text(name), n.text(""), n.context, &options) },
		func() C.rcl_ret_t { return C.rcl_node_fini(n.handle) }); err != nil || !C.rcl_logging_rosout_enabled() {
		return err
	}
	return n.open("publish /rosout",
		func() C.rcl_ret_t { return C.rcl_logging_rosout_init_publisher_for_node(n.handle) },
		func() C.rcl_ret_t { return C.rcl_logging_rosout_fini_publisher_for_node(n.handle) })
}

// Name returns the node's full name, with its namespace.
func (n *Node) Name() string { return C.GoString(C.rcl_node_get_fully_qualified_name(n.handle)) }

// Scope returns the same node as a new owner: closing it frees only what was made from it.
// While loops run, the scopes that make entities must all be on one goroutine.
func (n *Node) Scope() *Node { return &Node{context: n.context, handle: n.handle} }

// Close frees the node and all that was made from it. Its loops must have ended.
func (n *Node) Close() {
	for _, closer := range slices.Backward(n.closers) {
		closer()
	}
	n.closers = nil
}
