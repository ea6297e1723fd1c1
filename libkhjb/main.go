//go:build linux && cgo

// Libkhjb is the C library that include/khjb.h declares. Build it with build.sh.
//
// entry.c has its entry points, and exchange.c its real-time side. The functions named goX are the rest.
package main

/*
#cgo CFLAGS: -I${SRCDIR}/include
#include "exchange.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"runtime/debug"
	"unsafe"
)

func main() {}

const (
	maxControllers = 1024
	maxDrives      = C.MAX_DRIVES
	maxChannels    = C.MAX_CHANNELS // readings, or efforts, of a drive
	maxPolicyBytes = 4 << 30        // as for a policy file
	maxTextBytes   = 1 << 16        // of a path or a setting
	maxSettings    = 4096           // in one call
	maxMessages    = 256            // that wait to be taken; later ones are dropped
)

// failure is an error with a result of its own. Any other is KHJB_REFUSED.
type failure struct {
	result C.khjb_result
	text   string
}

func (f *failure) Error() string { return f.text }

func misuse(format string, args ...any) error {
	return &failure{C.KHJB_MISUSE, fmt.Sprintf(format, args...)}
}

// guard runs the body of an entry point, and turns its error, its panic or its memory fault into a result.
// It allocates nothing unless that fails.
func guard(body func() error) (result C.khjb_result) {
	debug.SetPanicOnFault(true)
	defer func() {
		cause := recover()
		if cause != nil {
			result = report(panicked(cause))
		}
	}()
	err := body()
	if err != nil {
		return report(err)
	}
	return C.KHJB_OK
}

func panicked(cause any) error {
	switch cause := cause.(type) {
	case *failure:
		return cause
	case interface{ Addr() uintptr }:
		return misuse("the memory at %#x cannot be used; check the pointers and their lengths", cause.Addr())
	}
	return &failure{C.KHJB_INTERNAL, fmt.Sprintf("internal error: %v\n%s", cause, debug.Stack())}
}

// report sets the error of the thread that called, which an entry point never leaves.
func report(err error) C.khjb_result {
	text := err.Error()
	C.fail_with_copy((*C.char)(unsafe.Pointer(unsafe.StringData(text))), C.size_t(len(text)))
	f, ours := errors.AsType[*failure](err)
	if ours {
		return f.result
	}
	return C.KHJB_REFUSED
}
