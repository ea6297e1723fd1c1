//go:build linux && cgo

package main

// #include "exchange.h"
import "C"

import (
	"strings"

	"github.com/khjb/khjb/internal/ros/msg"
)

// tell gives the caller a level and a text. It takes them only once it knows that it has somewhere to put them.
func tell(level, text C.uintptr_t, size C.size_t, take func() message) error {
	if size == 0 {
		return misuse("the text has a size of 0; it needs room for its final zero")
	}
	result, buffer := output[C.khjb_level](level, "the level"), array[byte](text, min(size, maxTextBytes), "the text")
	buffer[0] = 0
	m := take()
	*result = C.khjb_level(m.level)
	writeText(buffer, m.text)
	return nil
}

//export goDriveMessage
func goDriveMessage(handle uint64, level, text C.uintptr_t, size C.size_t) C.khjb_result {
	return guard(func() error {
		messages := robots.find(handle).value.messages
		return tell(level, text, size, func() (m message) {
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

func (r *robot) status() message {
	before, now := r.reported, C.exchange_progress(r.handle)
	r.reported = now
	s := r.driver.Status(instant(now.time))
	s.Skipped += int(now.skipped - before.skipped)
	raise := func(happened bool, level uint8, summary string) {
		if happened && level > s.Level {
			s.Level, s.Summary = level, summary
		}
	}
	crash := r.crash.Load()
	if crash != nil {
		s.Level, s.Summary = msg.Error, *crash
	}
	raise(now.late > before.late, msg.Error, "the policy did not answer within the timeout; the safe effort was written")
	raise(r.loader.Refusal != "", msg.Error, r.loader.Refusal)
	raise(s.Skipped > 0, msg.Warn, "the policy is slower than its period; set lookahead to false")
	raise(now.stale > before.stale, msg.Warn, "efforts are applied a whole period late; run the loop faster, or set max_wait")

	oneLine := strings.NewReplacer("\n", " ", "\r", " ").Replace
	lines := []string{oneLine(s.Summary)}
	add := func(key string, value any) { lines = append(lines, key+"="+oneLine(msg.FormatValue(value))) }
	policy, source := r.loader.Policy()
	add("policy", source)
	s.Values(add)
	if s.State != nil && policy != nil {
		add("value", policy.Value(s.State))
	}
	return message{s.Level, strings.Join(lines, "\n")}
}
