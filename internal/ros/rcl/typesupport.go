//go:build ros

package rcl

/*
#include <dlfcn.h>
#include <stdlib.h>

// call_symbol returns what a library's function of no arguments returns, or why there is none.
static const void *call_symbol(const char *library, const char *symbol, const char **failure) {
	void *handle = dlopen(library, RTLD_LAZY);
	const void *(*function)(void) = handle ? dlsym(handle, symbol) : NULL;
	if (!function) {
		*failure = dlerror();
		return NULL;
	}
	return function();
}
*/
import "C"

import (
	"fmt"
	"runtime"
	"strings"
	"unsafe"
)

// The two descriptions that rosidl generates of each type.
const (
	forTransport     = "rosidl_typesupport_c"
	forIntrospection = "rosidl_typesupport_introspection_c"
)

// typeSupport loads a description of a type such as "std_msgs/msg/Float64".
// The kind is "message" or "service".
func (n *Node) typeSupport(purpose, kind, name string) (unsafe.Pointer, error) {
	pkg, _, _ := strings.Cut(name, "/")
	library := fmt.Sprintf("lib%s__%s.so", pkg, purpose)
	symbol := fmt.Sprintf("%s__get_%s_type_support_handle__%s", purpose, kind, strings.ReplaceAll(name, "/", "__"))
	runtime.LockOSThread() // dlerror's text is thread-local.
	defer runtime.UnlockOSThread()
	var failure *C.char
	support := C.call_symbol(n.text(library), n.text(symbol), &failure)
	if support == nil {
		return nil, fmt.Errorf("cannot load %s: %s; source the workspace that has %s", name, C.GoString(failure), pkg)
	}
	return support, nil
}
