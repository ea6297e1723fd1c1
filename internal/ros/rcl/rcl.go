//go:build ros

// Package rcl binds the C client library of ROS 2.
//
// Every handle lives in C memory and belongs to a Node, which frees it on
// Close. Entities are made before any Loop runs, or else from a Scope.
package rcl

/*
#cgo LDFLAGS: -lrcl -lrcl_lifecycle -lrmw -lrcutils -lrosidl_runtime_c -ldl
#include <stdlib.h>
#include <rcl/error_handling.h>
#include <rcl/rcl.h>
*/
import "C"

import (
	"fmt"
	"runtime"
	"strings"
	"unsafe"
)

// call makes one call into rcl. The text of an error is thread-local, so it is read on the same thread.
func call(what string, f func() C.rcl_ret_t) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	code := f()
	if code == C.RCL_RET_OK {
		return nil
	}
	text := C.rcutils_get_error_string()
	C.rcutils_reset_error()
	cause, _, _ := strings.Cut(C.GoString(&text.str[0]), ", at /") // What follows is a line of rcl's source.
	return fmt.Errorf("cannot %s: %s", what, cause)
}

// take is call for a function that has a code for finding nothing.
func take(what string, nothing C.rcl_ret_t, f func() C.rcl_ret_t) (taken bool, err error) {
	err = call(what, func() C.rcl_ret_t {
		code := f()
		taken = code == C.RCL_RET_OK
		if code == nothing {
			return C.RCL_RET_OK
		}
		return code
	})
	return taken, err
}

// alloc returns zeroed C memory that lasts as long as the node.
func alloc[T any](n *Node) *T {
	var value T
	return (*T)(n.own(C.calloc(1, C.size_t(unsafe.Sizeof(value)))))
}

// text returns a C string that lasts as long as the node.
func (n *Node) text(s string) *C.char { return (*C.char)(n.own(unsafe.Pointer(C.CString(s)))) }

func (n *Node) own(memory unsafe.Pointer) unsafe.Pointer {
	n.closers = append(n.closers, func() { C.free(memory) })
	return memory
}

// open makes an entity, and has Close finish it.
func (n *Node) open(what string, init, fini func() C.rcl_ret_t) error {
	if err := call(what, init); err != nil {
		return err
	}
	n.closers = append(n.closers, func() { _ = call("close", fini) }) // Nothing can be done about it then.
	return nil
}
