//go:build linux && cgo

package main

// #include "exchange.h"
import "C"

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/drive"
	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/ros/loader"
	"github.com/khjb/khjb/internal/ros/param"
)

// robot is a khjb_drive, as seen by the threads that configure it. They take turns; the planner waits for
// them only while a plan changes hands.
type robot struct {
	*planner
	mutex  sync.Mutex
	closed bool
	table  *param.Table
	loader loader.Loader

	pending   param.Values // that the loader is working with
	plan      *drive.Plan  // nil until there is a policy
	memory    arena
	described C.khjb_description
	reported  mark
}

var (
	robots = newTable[robot]("drive", maxDrives)

	// A planner must find a free processor slot while a policy is parsed and garbage is collected.
	widen = sync.OnceFunc(func() { runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 2) })
)

// withRobot guards a call that configures a drive.
func withRobot(handle uint64, body func(*robot) error) C.khjb_result {
	return guard(func() error {
		r := robots.find(handle).value
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if r.closed {
			return misuse("the drive is not open")
		}
		return body(r)
	})
}

//export goDriveOpen
func goDriveOpen(list C.uintptr_t, count C.size_t, result C.uintptr_t) C.khjb_result {
	return guard(func() error {
		out := output[uint64](result, "the drive")
		changes, err := readSettings(list, count)
		if err != nil {
			return err
		}
		widen()
		r := &robot{planner: newPlanner(), table: param.NewTable(settings...)}
		r.reported.at = C.monotonic_seconds()
		r.loader.Host = r
		handle, err := robots.add(r)
		if err != nil {
			return err
		}
		r.launch(C.khjb_drive(handle))
		defer func() {
			if *out == 0 {
				_ = robots.remove(handle, (*robot).close) // Nobody else has the handle.
			}
		}()
		err = r.configure(changes)
		if err == nil {
			*out = handle
		}
		return err
	})
}

func (r *robot) configure(changes []param.Change) error {
	warnings, err := r.table.Start("the drive", param.Overrides("the settings", changes))
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		r.say(drive.Warning, warning)
	}
	r.pending = r.table.Values()
	return r.loader.Adopt(r.pending, []string{loader.PolicyFile.Name()})
}

//export goDriveSet
func goDriveSet(handle uint64, list C.uintptr_t, count C.size_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error { return r.change(r.table, list, count, r.loader.Adopt) })
}

//export goDriveCheck
func goDriveCheck(handle uint64, list C.uintptr_t, count C.size_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error { return r.change(new(*r.table), list, count, r.loader.Check) })
}

// change sets the caller's settings in a table, if take takes the values that result.
func (r *robot) change(
	table *param.Table, list C.uintptr_t, count C.size_t, take func(param.Values, []string) error,
) error {
	changes, err := readSettings(list, count)
	if err != nil {
		return err
	}
	var changed []string
	for _, change := range changes {
		changed = append(changed, change.Name)
	}
	return table.Set(changes, func(values param.Values) error {
		r.pending = values
		return take(values, changed)
	})
}

//export goDriveLimits
func goDriveLimits(handle uint64, least, most C.uintptr_t, count C.size_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error {
		if r.plan == nil {
			return drive.ErrNoPolicy
		}
		if count != r.described.input_count {
			return misuse("the drive gives %d efforts, not %d", r.described.input_count, count)
		}
		_, lows, highs := r.plan.Efforts()
		copy(array[float64](least, count, "the least efforts"), lows)
		copy(array[float64](most, count, "the most efforts"), highs)
		return nil
	})
}

//export goDriveOffer
func goDriveOffer(handle uint64, bytes C.uintptr_t, size C.size_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error {
		r.pending = r.table.Values()
		return r.loader.Offer(readPolicy(bytes, size), r.pending)
	})
}

// sensed returns the channels of a plan's readings.
func sensed(plan *drive.Plan) []wiring.Channel {
	return slices.DeleteFunc(slices.Clone(plan.Layout.States), func(c wiring.Channel) bool { return c.Absent })
}

// Admits holds a plan to the readings and the efforts of the first.
func (r *robot) Admits(plan *drive.Plan) error {
	readings, commanded := sensed(plan), plan.Layout.Commanded
	switch {
	case max(len(readings), len(commanded)) > maxChannels:
		return fmt.Errorf("there are %d readings and %d efforts; a drive has at most %d of each", len(readings), len(commanded), maxChannels)
	case r.plan != nil && !slices.Equal(commanded, r.plan.Layout.Commanded):
		return fmt.Errorf("the joints that get efforts cannot change from %s to %s; to change joints, deactivate and clean up first",
			param.Format(r.plan.Layout.Commanded), param.Format(commanded))
	}
	r.driving.Lock()
	defer r.driving.Unlock()
	return r.drive.Admits(plan, false)
}

// Install hands a plan to both sides.
func (r *robot) Install(plan *drive.Plan) error {
	if err := r.Admits(plan); err != nil {
		return err
	}
	r.driving.Lock()
	defer r.driving.Unlock()
	if r.drive.Install(plan) {
		r.wire(sensed(plan))
		r.describe(plan)
	}
	r.plan, r.described.period = plan, C.double(plan.Spec.Period)
	limits := C.limits{
		reading_count: r.described.state_count, effort_count: r.described.input_count, period: r.described.period,
		lease: C.double(plan.Lease().Seconds()), max_wait: C.double(maxWait.In(r.pending)),
	}
	safe, least, most := plan.Efforts()
	for j := range safe {
		limits.safe[j], limits.least[j], limits.most[j] = C.double(safe[j]), C.double(least[j]), C.double(most[j])
	}
	C.exchange_limit(r.handle, &limits)
	return nil
}

func (r *robot) describe(plan *drive.Plan) {
	states, inputs := channelsOf(plan.Spec)
	commanded := plan.Layout.Commanded
	efforts := make([]channel, len(commanded))
	for j, joint := range commanded {
		efforts[j] = channel{"", joint, wiring.Effort.String()}
	}
	for _, input := range inputs {
		efforts[slices.Index(commanded, input.joint)] = input
	}
	readings := slices.DeleteFunc(states, func(c channel) bool { return c.quantity == "" })
	r.described = r.memory.describe(0, readings, efforts)
}

func (r *robot) Took(policy *core.Policy, source string) {
	r.say(drive.OK, "took the policy from "+source)
	for _, warning := range policy.Warnings() {
		r.say(drive.Warning, warning)
	}
	go debug.FreeOSMemory() // The old policy's, which would otherwise be kept for a long time.
}

//export goDriveDescribe
func goDriveDescribe(handle uint64, result C.uintptr_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error {
		description := output[C.khjb_description](result, "the description")
		if r.plan == nil {
			return drive.ErrNoPolicy
		}
		*description = r.described
		return nil
	})
}

//export goDriveClose
func goDriveClose(handle uint64) C.khjb_result {
	return guard(func() error { return robots.remove(handle, (*robot).close) })
}

func (r *robot) close() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.closed = true
	C.exchange_close(r.handle)
	<-r.ended
	r.memory.free()
}
