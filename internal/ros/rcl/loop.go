//go:build ros

package rcl

// #include <rcl/rcl.h>
import "C"

import (
	"context"
	"runtime"
	"sync"
	"time"
	"unsafe"
)

// Loop is a wait set, and the one goroutine that runs the callbacks of what is in it.
type Loop struct {
	node          *Node
	set           *C.rcl_wait_set_t
	wakeUp        *C.rcl_guard_condition_t
	subscriptions []watch[C.rcl_subscription_t]
	services      []watch[C.rcl_service_t]
	chores        []func() time.Duration

	mutex  sync.Mutex
	posted []func()
	ended  bool
}

type watch[Handle any] struct {
	handle *Handle
	ready  func()
}

// NewLoop returns a loop with nothing in it.
func NewLoop(n *Node) (*Loop, error) {
	l := &Loop{node: n, set: alloc[C.rcl_wait_set_t](n), wakeUp: alloc[C.rcl_guard_condition_t](n)}
	return l, n.open("make a guard condition",
		func() C.rcl_ret_t {
			return C.rcl_guard_condition_init(l.wakeUp, n.context, C.rcl_guard_condition_get_default_options())
		},
		func() C.rcl_ret_t { return C.rcl_guard_condition_fini(l.wakeUp) })
}

// Chore calls f before every wait. It returns how long the loop may sleep.
func (l *Loop) Chore(f func() time.Duration) { l.chores = append(l.chores, f) }

// Every calls f at an interval of the steady clock.
func (l *Loop) Every(interval time.Duration, f func()) {
	next := time.Now().Add(interval)
	l.Chore(func() time.Duration {
		if now := time.Now(); !now.Before(next) {
			next = now.Add(interval)
			f()
		}
		return time.Until(next)
	})
}

// Post has the loop call f, unless it has ended. Any goroutine may post.
func (l *Loop) Post(f func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if !l.ended {
		l.posted = append(l.posted, f)
		// It fails only if invalid.
		_ = call("wake", func() C.rcl_ret_t { return C.rcl_trigger_guard_condition(l.wakeUp) })
	}
}

// Run makes the callbacks until the context ends.
func (l *Loop) Run(ctx context.Context) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := call("make a wait set", func() C.rcl_ret_t {
		return C.rcl_wait_set_init(l.set, C.size_t(len(l.subscriptions)), 1, 0, 0, C.size_t(len(l.services)), 0,
			l.node.context, C.rcutils_get_default_allocator())
	}); err != nil {
		return err
	}
	defer l.end()
	defer context.AfterFunc(ctx, func() { l.Post(func() {}) })()
	for ctx.Err() == nil {
		sleep := time.Hour
		for _, chore := range l.chores {
			sleep = min(sleep, chore())
		}
		if _, err := take("wait", C.RCL_RET_TIMEOUT, func() C.rcl_ret_t { return l.wait(max(0, sleep)) }); err != nil {
			return err
		}
		dispatch(l.subscriptions, l.set.subscriptions)
		dispatch(l.services, l.set.services)
		for _, f := range l.takePosted() {
			f()
		}
	}
	return nil
}

// wait fills the set, whose size was made to fit, and sleeps on it.
func (l *Loop) wait(limit time.Duration) C.rcl_ret_t {
	C.rcl_wait_set_clear(l.set)
	C.rcl_wait_set_add_guard_condition(l.set, l.wakeUp, nil)
	for _, s := range l.subscriptions {
		C.rcl_wait_set_add_subscription(l.set, s.handle, nil)
	}
	for _, s := range l.services {
		C.rcl_wait_set_add_service(l.set, s.handle, nil)
	}
	return C.rcl_wait(l.set, C.int64_t(limit))
}

// dispatch calls back for the handles that rcl_wait has left in the set.
func dispatch[Handle any](watches []watch[Handle], left **Handle) {
	for i, handle := range unsafe.Slice(left, len(watches)) {
		if handle != nil {
			watches[i].ready()
		}
	}
}

func (l *Loop) takePosted() (posted []func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	posted, l.posted = l.posted, nil
	return posted
}

func (l *Loop) end() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.ended = true
	C.rcl_wait_set_fini(l.set)
}
