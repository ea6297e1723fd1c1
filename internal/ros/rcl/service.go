//go:build ros

package rcl

/*
#include <rcl/rcl.h>
#include <rmw/qos_profiles.h>

static rmw_qos_profile_t parameters_qos(void) { return rmw_qos_profile_parameters; }
*/
import "C"

import "strings"

// Serve has a loop answer a service of a type such as "std_srvs/srv/Trigger".
func Serve[Request, Response any](l *Loop, name, typeName string, answer func(Request) Response) error {
	n := l.node
	support, err := n.typeSupport(forTransport, "service", typeName)
	if err != nil {
		return err
	}
	handle, options := alloc[C.rcl_service_t](n), C.rcl_service_get_default_options()
	if strings.HasPrefix(typeName, "rcl_interfaces/") { // Tools send these by the hundred, and the default keeps ten.
		options.qos = C.parameters_qos()
	}
	if err := n.open("serve "+name,
		func() C.rcl_ret_t {
			return C.rcl_service_init(handle, n.handle, (*C.rosidl_service_type_support_t)(support),
				n.text(name), &options)
		},
		func() C.rcl_ret_t { return C.rcl_service_fini(handle, n.handle) }); err != nil {
		return err
	}
	return attend(l, handle, typeName, answer)
}

// attend has a loop answer a service that exists.
func attend[Request, Response any](
	l *Loop, handle *C.rcl_service_t, typeName string, answer func(Request) Response,
) error {
	requests, err := newBuffer[Request](l.node, typeName+"_Request")
	if err != nil {
		return err
	}
	responses, err := newBuffer[Response](l.node, typeName+"_Response")
	if err != nil {
		return err
	}
	caller := alloc[C.rmw_request_id_t](l.node)
	l.services = append(l.services, watch[C.rcl_service_t]{handle, func() {
		taken, err := take("take a request", C.RCL_RET_SERVICE_TAKE_FAILED, func() C.rcl_ret_t {
			return C.rcl_take_request(handle, caller, requests.memory)
		})
		if taken {
			var request Request
			requests.read(&request)
			response := answer(request)
			responses.write(&response)
			err = call("respond", func() C.rcl_ret_t { return C.rcl_send_response(handle, caller, responses.memory) })
		}
		if err != nil { // A caller that has gone is no reason to stop.
			l.node.Log(Warn, C.GoString(C.rcl_service_get_service_name(handle))+": "+err.Error())
		}
	}})
	return nil
}
