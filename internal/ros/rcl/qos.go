//go:build ros

package rcl

/*
#include <rcl/rcl.h>
#include <rmw/incompatible_qos_events_statuses.h>
#include <rmw/qos_string_conversions.h>
*/
import "C"

import (
	"fmt"
	"unsafe"
)

// QoS is a topic's quality of service. It keeps the last Depth messages.
type QoS struct {
	Depth      int
	BestEffort bool // otherwise reliable
	Latched    bool // transient-local, otherwise volatile
	// Bulky asks for a port and a receiving thread apart from the node's
	// other subscriptions, whose messages a large one would crowd out.
	Bulky bool
}

func (q QoS) apply(profile *C.rmw_qos_profile_t) {
	profile.depth = C.size_t(q.Depth)
	if q.BestEffort {
		profile.reliability = C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT
	}
	if q.Latched {
		profile.durability = C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL
	}
}

func (q QoS) String() string {
	reliability, durability := "reliable", "volatile"
	if q.BestEffort {
		reliability = "best-effort"
	}
	if q.Latched {
		durability = "transient-local"
	}
	return reliability + " and " + durability
}

// qosWatch counts the peers of one endpoint that DDS will not connect.
type qosWatch struct {
	event *C.rcl_event_t
	peer  string
	ours  QoS
	count C.int32_t
}

func (n *Node) watchQoS(peer string, ours QoS, init func(*C.rcl_event_t) C.rcl_ret_t) {
	event := alloc[C.rcl_event_t](n)
	err := n.open("watch QoS", func() C.rcl_ret_t { return init(event) }, func() C.rcl_ret_t { return C.rcl_event_fini(event) })
	if err == nil { // Not every middleware has the event.
		n.watched = append(n.watched, qosWatch{event: event, peer: peer, ours: ours})
	}
}

// Mismatches describes the peers found since the last call whose QoS is incompatible with ours.
func (n *Node) Mismatches() (found []string) {
	for i := range n.watched {
		w := &n.watched[i]
		var status C.rmw_qos_incompatible_event_status_t
		taken, _ := take("read an event", C.RCL_RET_EVENT_TAKE_FAILED, func() C.rcl_ret_t {
			return C.rcl_take_event(w.event, unsafe.Pointer(&status))
		})
		if taken && status.total_count > w.count {
			w.count = status.total_count
			found = append(found, fmt.Sprintf("%s has an incompatible QoS (%s), so no messages pass; ours is %v",
				w.peer, C.GoString(C.rmw_qos_policy_kind_to_str(status.last_policy_kind)), w.ours))
		}
	}
	return found
}
