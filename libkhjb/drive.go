//go:build linux && cgo

package main

// #include "exchange.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/drive"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
)

// robot is a khjb_drive, as seen by the threads that configure it. They take turns; the planner never waits for them.
type robot struct {
	*planner
	mutex  sync.Mutex
	closed bool
	table  *param.Table
	loader drive.Loader

	pending   param.Values // that the loader is working with
	commanded []string     // nil until there is a plan
	plan      *drive.Plan
	memory    arena
	wiring    C.khjb_description
	reported  C.progress
}

var (
	robots = newTable[robot]("drive", maxDrives)

	// A planner must find a free processor slot while a policy is parsed and garbage is collected.
	widen = sync.OnceFunc(func() { runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 2) })

	errNoPolicy = errors.New("there is no policy yet; set the parameter policy, or start a learner")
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
		r.say(msg.Warn, warning)
	}
	r.pending = r.table.Values()
	return r.loader.Adopt(r.pending, []string{drive.PolicyFile.Name()})
}

//export goDriveSet
func goDriveSet(handle uint64, list C.uintptr_t, count C.size_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error {
		changes, err := readSettings(list, count)
		if err != nil {
			return err
		}
		var changed []string
		for _, change := range changes {
			changed = append(changed, change.Name)
		}
		return r.table.Set(changes, func(values param.Values) error {
			r.pending = values
			return r.loader.Adopt(values, changed)
		})
	})
}

//export goDriveCheck
func goDriveCheck(handle uint64, list C.uintptr_t, count C.size_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error {
		changes, err := readSettings(list, count)
		if err != nil {
			return err
		}
		var changed []string
		for _, change := range changes {
			changed = append(changed, change.Name)
		}
		table, loader := *r.table, r.loader
		loader.Host = rehearsal{r}
		return table.Set(changes, func(values param.Values) error { return loader.Adopt(values, changed) })
	})
}

// rehearsal is a host that installs nothing.
type rehearsal struct{ *robot }

func (r rehearsal) Took(*core.Policy, string) {}

func (r rehearsal) Install(plan *drive.Plan) error {
	commanded, _ := plan.SafeCommand()
	if r.commanded != nil && !slices.Equal(commanded, r.commanded) {
		return fmt.Errorf("the joints that get efforts cannot change from %s to %s",
			param.Format(r.commanded), param.Format(commanded))
	}
	return nil
}

//export goDriveLimits
func goDriveLimits(handle uint64, least, most C.uintptr_t, count C.size_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error {
		if r.commanded == nil {
			return errNoPolicy
		}
		if count != r.wiring.input_count {
			return misuse("the drive gives %d efforts, not %d", r.wiring.input_count, count)
		}
		r.plan.Reach(array[float64](least, count, "the least efforts"), array[float64](most, count, "the most efforts"))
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

// Install hands a plan to both sides. The first one fixes the readings and the efforts.
func (r *robot) Install(plan *drive.Plan) error {
	readings := slices.DeleteFunc(statesOf(plan.Spec), func(c channel) bool { return c.quantity == "" })
	commanded, safe := plan.SafeCommand()
	switch {
	case max(len(readings), len(commanded)) > maxChannels:
		return fmt.Errorf("there are %d readings and %d efforts; a drive has at most %d of each", len(readings), len(commanded), maxChannels)
	case r.commanded != nil && !slices.Equal(commanded, r.commanded):
		return fmt.Errorf("the joints that get efforts cannot change from %s to %s; to change joints, deactivate and clean up first",
			param.Format(r.commanded), param.Format(commanded))
	}
	err := r.driver.Install(plan, false)
	if err != nil {
		return err
	}
	if r.commanded == nil {
		r.wire(readings, commanded, inputsOf(plan.Spec))
	}
	r.plan = plan
	r.wiring.period = C.double(plan.Spec.Period)
	limits := C.limits{
		reading_count: r.wiring.state_count, effort_count: r.wiring.input_count, period: r.wiring.period,
		timeout: C.double(plan.Timeout().Seconds()), max_wait: C.double(maxWait.In(r.pending)),
	}
	for j, effort := range safe {
		limits.safe[j] = C.double(effort)
	}
	C.exchange_limit(r.handle, &limits)
	return nil
}

func (r *robot) wire(readings []channel, commanded []string, inputs []channel) {
	efforts := make([]channel, len(commanded))
	for j, joint := range commanded {
		efforts[j] = channel{"", joint, "effort"}
	}
	for _, input := range inputs {
		efforts[slices.Index(commanded, input.joint)] = input
	}
	r.commanded, r.wiring = commanded, r.memory.describe(0, readings, efforts)
	r.sensors.Store(newSensors(readings))
}

func (r *robot) Took(policy *core.Policy, source string) {
	r.say(msg.OK, "took the policy from "+source)
	for _, warning := range policy.Warnings() {
		r.say(msg.Warn, warning)
	}
	go debug.FreeOSMemory() // The old policy's, which would otherwise be kept for a long time.
}

//export goDriveDescribe
func goDriveDescribe(handle uint64, result C.uintptr_t) C.khjb_result {
	return withRobot(handle, func(r *robot) error {
		description := output[C.khjb_description](result, "the description")
		if r.commanded == nil {
			return errNoPolicy
		}
		*description = r.wiring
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
