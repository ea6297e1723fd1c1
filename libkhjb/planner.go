//go:build linux && cgo

package main

// #include "exchange.h"
import "C"

import (
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/khjb/khjb/internal/base/throttle"
	"github.com/khjb/khjb/internal/ros/clock"
	"github.com/khjb/khjb/internal/ros/drive"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/msg"
)

// planner is the thread that answers a real-time loop's requests, with the same driver as the node's.
type planner struct {
	handle     C.khjb_drive
	driver     *drive.Driver
	sensors    atomic.Pointer[sensors]
	messages   chan message
	complaints throttle.Throttle
	crash      atomic.Pointer[string] // the panic that stopped this run
	ended      chan struct{}

	// Only the thread uses these.
	run     C.uint64_t
	request *C.request
	reply   C.reply
}

type message struct {
	level uint8
	text  string
}

func newPlanner() *planner {
	p := &planner{messages: make(chan message, maxMessages), ended: make(chan struct{})}
	p.driver = drive.New(p)
	p.driver.Prepaced = true
	return p
}

func (p *planner) launch(handle C.khjb_drive) {
	p.handle = handle
	C.exchange_open(handle)
	go func() {
		defer close(p.ended)
		runtime.LockOSThread()
		for C.exchange_await(handle, &p.request) {
			p.reply.has_efforts, p.reply.tripped = false, false
			p.serve()
			if p.request != nil {
				C.exchange_answer(handle, &p.reply)
			}
		}
	}()
}

func (p *planner) serve() {
	defer func() {
		cause := recover()
		if cause != nil {
			text := panicked(cause).Error()
			p.crash.Store(&text)
			p.say(msg.Error, text)
			p.Tripped()
		}
	}()
	run := C.exchange_progress(p.handle).run
	if run != p.run {
		p.run = run
		p.driver.Deactivate()
		p.reply.has_efforts = false // The loop has the safe effort already.
		if run%2 == 1 {
			p.crash.Store(nil)
			_ = p.driver.Activate() // A drive with no policy cannot be started.
		}
	}
	if p.request != nil && p.request.run == run {
		now := instant(p.request.time)
		p.driver.Hear(joints.Heard{JointState: p.sensors.Load().fill(p.request), At: now}, now)
		p.driver.Tend(now)
	}
}

func instant(seconds C.double) clock.Instant {
	return clock.Instant{Steady: time.Duration(seconds * C.double(time.Second))}
}

// Now is the loop's time at the request, and the real time since.
func (p *planner) Now() clock.Instant {
	if p.request == nil {
		return instant(C.exchange_progress(p.handle).time)
	}
	return instant(p.request.time + C.monotonic_seconds() - p.request.made_at)
}

func (p *planner) Send(command []float64) {
	p.reply.has_efforts = true
	for j, effort := range command {
		p.reply.efforts[j] = C.double(effort)
	}
}

func (p *planner) Tripped() { p.reply.tripped = true }

func (p *planner) Complain(text string) {
	if p.complaints.Allows(text) {
		p.say(msg.Warn, text)
	}
}

func (p *planner) say(level uint8, text string) {
	select {
	case p.messages <- message{level, text}:
	default:
	}
}

// sensors turns a request's readings into a joint state.
type sensors struct {
	state  msg.JointState
	places []*float64 // of each reading
}

func newSensors(readings []channel) *sensors {
	s := &sensors{}
	s.state.Position, s.state.Velocity = make([]float64, len(readings)), make([]float64, len(readings))
	for _, reading := range readings {
		if !slices.Contains(s.state.Name, reading.joint) {
			s.state.Name = append(s.state.Name, reading.joint)
		}
		values := s.state.Position
		if reading.quantity == "velocity" {
			values = s.state.Velocity
		}
		s.places = append(s.places, &values[slices.Index(s.state.Name, reading.joint)])
	}
	return s
}

func (s *sensors) fill(request *C.request) *msg.JointState {
	s.state.Header.Stamp = msg.TimeAt(instant(request.time).Steady)
	for i, place := range s.places {
		*place = float64(request.readings[i])
	}
	return &s.state
}
