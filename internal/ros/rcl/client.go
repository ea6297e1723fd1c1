//go:build ros

package rcl

// #include <rcl/rcl.h>
import "C"

// maxPending is the number of later requests after which an unanswered one is given up.
const maxPending = 64

// Client calls a service, and never waits for it. One goroutine may use it.
type Client[Request, Response any] struct {
	handle    *C.rcl_client_t
	header    *C.rmw_request_id_t
	requests  *buffer[Request]
	responses *buffer[Response]
	pending   map[C.int64_t]func(Response)
}

// NewClient returns a client of a service of a type such as "std_srvs/srv/Trigger".
func NewClient[Request, Response any](n *Node, name, typeName string) (*Client[Request, Response], error) {
	support, err := n.typeSupport(forTransport, "service", typeName)
	if err != nil {
		return nil, err
	}
	c := &Client[Request, Response]{
		handle: alloc[C.rcl_client_t](n), header: alloc[C.rmw_request_id_t](n), pending: map[C.int64_t]func(Response){},
	}
	c.requests, err = newBuffer[Request](n, typeName+"_Request")
	if err != nil {
		return nil, err
	}
	c.responses, err = newBuffer[Response](n, typeName+"_Response")
	if err != nil {
		return nil, err
	}
	options := C.rcl_client_get_default_options()
	return c, n.open("call "+name,
		func() C.rcl_ret_t {
			return C.rcl_client_init(c.handle, n.handle, (*C.rosidl_service_type_support_t)(support),
				n.text(name), &options)
		},
		func() C.rcl_ret_t { return C.rcl_client_fini(c.handle, n.handle) })
}

// Ask sends a request. It is lost if the server has not connected yet, so ask until there is an answer.
func (c *Client[Request, Response]) Ask(request Request, answered func(Response)) {
	c.requests.write(&request)
	var sequence C.int64_t
	err := call("ask", func() C.rcl_ret_t { return C.rcl_send_request(c.handle, c.requests.memory, &sequence) })
	if err == nil {
		c.pending[sequence] = answered
		delete(c.pending, sequence-maxPending)
	}
}

// Drain hands each response that waits to the function that its request came with.
func (c *Client[Request, Response]) Drain() {
	for range maxPending {
		taken, _ := take("take a response", C.RCL_RET_CLIENT_TAKE_FAILED, func() C.rcl_ret_t {
			return C.rcl_take_response(c.handle, c.header, c.responses.memory)
		})
		if !taken {
			return
		}
		answered := c.pending[c.header.sequence_number]
		delete(c.pending, c.header.sequence_number)
		if answered != nil {
			var response Response
			c.responses.read(&response)
			answered(response)
		}
	}
}
