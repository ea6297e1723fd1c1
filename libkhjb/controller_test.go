//go:build linux && cgo

package main

import (
	"runtime"
	"testing"
	"unsafe"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

// The tests in tests/ use the built library. These two need to see Go's side.

// actOn calls goAct, whose C types a test cannot name.
func actOn[A, N ~uint64 | ~uintptr, R any](act func(uint64, A, N, A, N) R, handle uint64, x, u []float64) R {
	return act(handle, A(uintptr(unsafe.Pointer(&x[0]))), N(len(x)), A(uintptr(unsafe.Pointer(&u[0]))), N(len(u)))
}

func open(t *testing.T) (handle uint64, x, u []float64) {
	policy, err := core.LoadPolicy(testfiles.Repo("core/testdata/version1_lattice.khjb"))
	if err == nil {
		handle, err = openController(policy, "")
	}
	if err != nil {
		t.Fatal(err)
	}
	x, u = policy.Starts()[0], make([]float64, len(policy.Problem().Inputs()))
	t.Cleanup(func() {
		goClose(handle)
		runtime.KeepAlive([][]float64{x, u})
	})
	return handle, x, u
}

func TestActingAllocatesNothing(t *testing.T) {
	handle, x, u := open(t)
	count := testing.AllocsPerRun(100, func() {
		if actOn(goAct, handle, x, u) != 0 {
			t.Error("it failed")
		}
	})
	if count > 0 {
		t.Errorf("%g allocations", count)
	}
}

func TestAPanicIsAnErrorAndLeavesTheControllerFree(t *testing.T) {
	const internal = 5
	handle, x, u := open(t)
	c := controllers.find(handle).value
	whole := c.Controller
	c.Controller = &core.Controller{} // Its Act panics.
	failed := actOn(goAct, handle, x, u)
	c.Controller = whole
	if again := actOn(goAct, handle, x, u); failed != internal || again != 0 {
		t.Errorf("the results are %d and %d", failed, again)
	}
}
