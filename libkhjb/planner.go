//go:build linux && cgo

package main

// #include "exchange.h"
import "C"

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/base/cputime"
	"github.com/khjb/khjb/internal/base/throttle"
	"github.com/khjb/khjb/internal/drive"
	"github.com/khjb/khjb/internal/drive/wiring"
)

// planner is the thread that hands a real-time loop's requests to the drive.
type planner struct {
	handle     C.khjb_drive
	messages   chan drive.Notice
	complaints throttle.Throttle
	ended      chan struct{}

	driving  sync.Mutex // guards the rest
	drive    *drive.Drive
	crash    string           // the panic that stopped this run
	channels []wiring.Channel // of a request's readings
	latest   *wiring.Latest
	run      C.uint64_t

	sampled    time.Duration // the loop's time at the last sample
	rewound    bool          // since then
	incomplete bool          // The last request lacked a joint.
	joints     []wiring.Values
	readings   []float64
}

func newPlanner() *planner {
	p := &planner{messages: make(chan drive.Notice, maxMessages), ended: make(chan struct{})}
	p.drive = drive.New(p.complain)
	return p
}

func (p *planner) launch(handle C.khjb_drive) {
	p.handle = handle
	C.exchange_open(handle)
	go func() {
		defer close(p.ended)
		runtime.LockOSThread()
		var request *C.request
		var reply C.reply
		for C.exchange_await(handle, &request) {
			p.serve(request, &reply)
			if request != nil {
				C.exchange_answer(handle, &reply)
			}
		}
	}()
}

func (p *planner) serve(request *C.request, reply *C.reply) {
	p.driving.Lock()
	defer p.driving.Unlock()
	defer func() {
		if cause := recover(); cause != nil {
			p.crash, reply.order = panicked(cause).Error(), C.STOP
			p.say(drive.Error, p.crash)
		}
	}()
	reply.order = C.KEEP
	p.followOperator()
	if request == nil || request.run != p.run {
		return
	}
	command := p.answer(request)
	switch {
	case !p.drive.Active():
		reply.order = C.STOP
	case command.Order == drive.Policy:
		reply.order = C.APPLY
		for j, effort := range command.Efforts {
			reply.efforts[j] = C.double(effort)
		}
	case command.Order != drive.Keep:
		reply.order = C.SAFE
	}
}

// followOperator takes the starts and stops since the last call. The loop has given itself the safe effort for them.
func (p *planner) followOperator() {
	run := C.exchange_progress(p.handle).run
	if run == p.run {
		return
	}
	p.run = run
	if run%2 == 0 {
		p.drive.Deactivate()
		return
	}
	p.crash = ""
	_, _ = p.drive.Activate() // A drive with no policy cannot be started.
}

func (p *planner) answer(request *C.request) drive.Command {
	began, cpu, now := C.monotonic_seconds(), cputime.Thread(), seconds(request.time)
	p.rewound = p.rewound || bool(request.rewound)
	due := p.read(request, now)
	// The loop times an answer itself, since this thread may be what is late. Only the joints are left to watch.
	ages := p.ages(now)
	ages.Sample = min(ages.Sample, p.drive.Plan().Lease())
	command := p.drive.Watch(ages)
	if request.lapsed {
		p.drive.Expire(seconds(request.lapsed_at) - p.sampled)
	}
	if !due {
		return command
	}
	p.readings = p.latest.Fill(p.readings, p.drive.Plan().Layout.States)
	sample := drive.Sample{Readings: p.readings, Elapsed: now - p.sampled}
	if p.rewound {
		sample.Elapsed = -1
	}
	p.sampled, p.rewound = now, false
	answer := p.drive.Answer(sample, ages)
	if answer.Order == drive.Keep {
		return command
	}
	done := C.monotonic_seconds()
	p.drive.Timed(drive.Timing{
		Latency: seconds(done - request.made_at), Wall: seconds(done - began), CPU: cputime.Thread() - cpu,
	})
	return answer
}

// read takes a request's readings, and reports whether they are a sample. With a joint missing they are
// a lost one, unless it was missing before too: a slower joint is taken as it last was.
func (p *planner) read(request *C.request, now time.Duration) (due bool) {
	for i, c := range p.channels {
		p.joints[slices.Index(p.latest.Joints, c.Joint)][c.Quantity] = float64(request.readings[i])
	}
	some, all := false, true
	for k, values := range p.joints {
		missing, updated := p.latest.Put(k, values, clock.Instant{Steady: now})
		if !updated {
			p.complain(fmt.Sprintf("joint %q is not updated: its %v is %v", p.latest.Joints[k], missing, values[missing]))
		}
		some, all = some || updated, all && updated
	}
	due, p.incomplete = all || some && p.incomplete, !all
	return due
}

// wire fixes the readings of a request.
func (p *planner) wire(channels []wiring.Channel) {
	p.channels, p.latest = channels, wiring.NewLatest(channels)
	p.joints = make([]wiring.Values, len(p.latest.Joints))
}

func (p *planner) ages(now time.Duration) drive.Ages {
	if p.latest == nil {
		return drive.Ages{Reading: wiring.Never}
	}
	joint, age := p.latest.Oldest(clock.Instant{Steady: now})
	return drive.Ages{Joint: joint, Reading: age, Sample: now - p.sampled}
}

func seconds(s C.double) time.Duration { return drive.Seconds(float64(s)) }

func (p *planner) complain(text string) {
	if p.complaints.Allows(text) {
		p.say(drive.Warning, text)
	}
}

func (p *planner) say(level drive.Level, text string) {
	select {
	case p.messages <- drive.Notice{Level: level, Text: text}:
	default:
	}
}
