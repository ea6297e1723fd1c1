//go:build linux && cgo

package main

// #include "khjb.h"
import "C"

import (
	"sync/atomic"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/ros/loader"
	"github.com/khjb/khjb/internal/spec/problem"
)

// controller is a khjb_controller.
type controller struct {
	*core.Controller
	busy        atomic.Bool
	x, u        []float64
	memory      arena
	description C.khjb_description
}

var (
	controllers = newTable[controller]("controller", maxControllers)
	errBusy     = &failure{C.KHJB_BUSY, "another thread is using the controller; open one for each thread"}
)

func channelsOf(spec *problem.Spec) (states, inputs []channel) {
	layout, _ := wiring.NewLayout(spec, wiring.Robot{}) // A controller alone does not need distinct joints.
	for i, c := range layout.States {
		states = append(states, channel{spec.States[i].Name, c.Joint, c.Quantity.String()})
		if c.Absent {
			states[i].quantity = ""
		}
	}
	for j, c := range layout.Inputs {
		inputs = append(inputs, channel{spec.Inputs[j].Name, c.Joint, c.Quantity.String()})
	}
	return states, inputs
}

func openController(policy *core.Policy, source string) (handle uint64, err error) {
	err = loader.CheckFit(policy, source)
	if err != nil {
		return 0, err
	}
	spec := problem.Of(policy.Problem())
	c := &controller{
		Controller: policy.Controller(), x: make([]float64, len(spec.States)), u: make([]float64, len(spec.Inputs)),
	}
	states, inputs := channelsOf(spec)
	c.description = c.memory.describe(spec.Period, states, inputs)
	handle, err = controllers.add(c)
	if err != nil {
		c.memory.free()
	}
	return handle, err
}

//export goOpen
func goOpen(path, result C.uintptr_t) C.khjb_result {
	return guard(func() error {
		handle, name := output[uint64](result, "the controller"), readText(path, "the path")
		policy, err := core.LoadPolicy(name)
		if err == nil {
			*handle, err = openController(policy, name)
		}
		return err
	})
}

//export goOpenBytes
func goOpenBytes(bytes C.uintptr_t, size C.size_t, result C.uintptr_t) C.khjb_result {
	return guard(func() error {
		handle := output[uint64](result, "the controller")
		policy, err := core.ParsePolicy(readPolicy(bytes, size))
		if err == nil {
			*handle, err = openController(policy, "the bytes")
		}
		return err
	})
}

//export goDescribe
func goDescribe(handle uint64, result C.uintptr_t) C.khjb_result {
	return guard(func() error {
		description := output[C.khjb_description](result, "the description")
		*description = controllers.find(handle).value.description
		return nil
	})
}

//export goAct
func goAct(handle uint64, state C.uintptr_t, states C.size_t, input C.uintptr_t, inputs C.size_t) C.khjb_result {
	return guard(func() error {
		c := controllers.find(handle).value
		if states != C.size_t(len(c.x)) || inputs != C.size_t(len(c.u)) {
			return misuse("the policy takes %d states and gives %d inputs, not %d and %d", len(c.x), len(c.u), states, inputs)
		}
		x, u := array[float64](state, states, "the state"), array[float64](input, inputs, "the inputs")
		if c.busy.Swap(true) {
			return errBusy
		}
		defer c.busy.Store(false)
		copy(c.x, x)
		err := c.Act(c.u, c.x)
		copy(u, c.u)
		return err
	})
}

//export goReset
func goReset(handle uint64) C.khjb_result {
	return guard(func() error {
		c := controllers.find(handle).value
		if c.busy.Swap(true) {
			return errBusy
		}
		defer c.busy.Store(false)
		c.Reset()
		return nil
	})
}

//export goClose
func goClose(handle uint64) C.khjb_result {
	return guard(func() error { return controllers.remove(handle, func(c *controller) { c.memory.free() }) })
}
