//go:build linux && cgo

package main

// #include "exchange.h"
import "C"

import (
	"strings"

	"github.com/khjb/khjb/internal/drive"
	"github.com/khjb/khjb/internal/ros/msg"
)

// tell gives the caller a level and a text. It takes them only once it knows that it has somewhere to put them.
func tell(level, text C.uintptr_t, size C.size_t, take func() drive.Notice) error {
	if size == 0 {
		return misuse("the text has a size of 0; it needs room for its final zero")
	}
	result, buffer := output[C.khjb_level](level, "the level"), array[byte](text, min(size, maxTextBytes), "the text")
	buffer[0] = 0
	m := take()
	*result = C.khjb_level(m.Level)
	writeText(buffer, m.Text)
	return nil
}

//export goDriveMessage
func goDriveMessage(handle uint64, level, text C.uintptr_t, size C.size_t) C.khjb_result {
	return guard(func() error {
		messages := robots.find(handle).value.messages
		return tell(level, text, size, func() (m drive.Notice) {
			select {
			case m = <-messages:
			default:
			}
			return m
		})
	})
}

//export goDriveStatus
func goDriveStatus(handle uint64, level, text C.uintptr_t, size C.size_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error { return tell(level, text, size, r.status) })
}

// mark is how far the loop had come at a time.
type mark struct {
	loop C.progress
	at   C.double // by the wall
}

// hurried is how many times faster than the wall's a loop's time must run to be why answers are late.
const hurried = 1.5

// survey returns the drive's status, with what only the loop knows.
func (r *robot) survey() drive.Status {
	r.driving.Lock()
	defer r.driving.Unlock()
	before, now := r.reported, mark{C.exchange_progress(r.handle), C.monotonic_seconds()}
	r.reported = now
	var link drive.Notice
	if now.loop.stale > before.loop.stale {
		link = drive.Notice{Level: drive.Warning, Text: "efforts are applied a whole period late; run the loop faster, or set max_wait"}
	}
	advice := r.drive.Advice
	if now.loop.time-before.loop.time > hurried*(now.at-before.at) {
		advice = func() string { return "the loop runs faster than real time; set max_wait" }
	}
	if now.loop.skipped > before.loop.skipped {
		link = drive.Notice{Level: drive.Warning, Text: "periods are being skipped: " + advice()}
	}
	if now.loop.late > before.loop.late {
		link = drive.Notice{Level: drive.Error, Text: "the policy did not answer within the timeout, so the safe effort was written: " + advice()}
	}
	s := r.drive.Status(seconds(now.loop.time-before.loop.time), r.ages(seconds(now.loop.time)), link)
	s.Skipped = int(now.loop.skipped - before.loop.skipped)
	if r.crash != "" {
		s.Notice = drive.Notice{Level: drive.Error, Text: r.crash}
	}
	return s
}

func (r *robot) status() drive.Notice {
	s := r.survey()
	if r.loader.Refusal != "" && s.Level < drive.Error {
		s.Notice = drive.Notice{Level: drive.Error, Text: r.loader.Refusal}
	}
	oneLine := strings.NewReplacer("\n", " ", "\r", " ").Replace
	lines := []string{oneLine(s.Text)}
	add := func(key string, value any) { lines = append(lines, key+"="+oneLine(msg.FormatValue(value))) }
	policy, source := r.loader.Policy()
	add("policy", source)
	s.Values(add)
	if s.State != nil && policy != nil {
		add("value", policy.Value(s.State))
	}
	return drive.Notice{Level: s.Level, Text: strings.Join(lines, "\n")}
}
