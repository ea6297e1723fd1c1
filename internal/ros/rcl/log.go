//go:build ros

package rcl

/*
#include <stdlib.h>
#include <rcl/rcl.h>
#include <rcutils/logging.h>

static void log_text(const char *logger, int severity, const char *text) {
	static const rcutils_log_location_t nowhere = {"", "", 0};
	rcutils_log(&nowhere, severity, logger, "%s", text);
}
*/
import "C"

import (
	"sync"
	"unsafe"
)

// Severity is a log level.
type Severity uint32

// The levels that the nodes log at.
const (
	Debug Severity = C.RCUTILS_LOG_SEVERITY_DEBUG
	Info  Severity = C.RCUTILS_LOG_SEVERITY_INFO
	Warn  Severity = C.RCUTILS_LOG_SEVERITY_WARN
	Error Severity = C.RCUTILS_LOG_SEVERITY_ERROR
	Fatal Severity = C.RCUTILS_LOG_SEVERITY_FATAL
)

// logging guards rcutils' loggers, which are global and not thread-safe.
var logging sync.Mutex

// withLogging calls f under the lock, with a C copy of a string.
func withLogging(s string, f func(*C.char)) {
	text := C.CString(s)
	defer C.free(unsafe.Pointer(text))
	logging.Lock()
	defer logging.Unlock()
	f(text)
}

// Log writes to the console, the log file and /rosout, if the level is enabled.
func (n *Node) Log(severity Severity, line string) {
	withLogging(line, func(text *C.char) {
		C.log_text(C.rcl_node_get_logger_name(n.handle), C.int(severity), text)
	})
}

// LogLevel returns a logger's own level, or 0 if it follows its parent.
func LogLevel(logger string) (level Severity) {
	withLogging(logger, func(name *C.char) { level = Severity(max(0, C.rcutils_logging_get_logger_level(name))) })
	return level
}

// SetLogLevel sets a logger's level.
func SetLogLevel(logger string, level Severity) (err error) {
	withLogging(logger, func(name *C.char) {
		err = call("set the log level", func() C.rcl_ret_t { return C.rcutils_logging_set_logger_level(name, C.int(level)) })
	})
	return err
}
