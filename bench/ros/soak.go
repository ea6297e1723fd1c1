//go:build ros

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/rcl"
)

// integrators has the policy v = −√weight·b, so a command tells which policy gave it.
const integrators = `
states: [{name: a, range: [-2, 2]}, {name: b, range: [-2, 2]}]
inputs: [{name: u, limits: [-10, 10], weight: 1}, {name: v, limits: [-10, 10], weight: 1}]
cost: a^2 + %d*b^2
period: 0.001
system: {equations: [u, v]}
solver: {lattice: [3900, 3900], tau: 0.5, horizon: 0.5, levels: 2, lookahead: off}
`

const swapEvery = 10 * time.Second

var soakPolicies = []string{"soft", "stiff"}

// swap stands in for a learner that has a new policy every few seconds.
func swap(b *bench) error {
	policies := must(rcl.NewPublisher[msg.Policy](b.node, "soak/policy", rcl.QoS{Depth: 1, Latched: true}))
	turn := 0
	b.loop.Every(swapEvery, func() {
		turn++
		check(policies.Publish(&msg.Policy{Data: must(os.ReadFile(b.policyPath(soakPolicies[turn%2])))}))
	})
	return b.loop.Run(b.ctx)
}

func soak(b *bench) error {
	for i, name := range soakPolicies {
		p := must(core.ParseProblem(fmt.Appendf(nil, integrators, 4+5*i), name+".yaml"))
		b.learn(name, p, must(p.Equations()))
	}
	debug.FreeOSMemory()
	controller := b.startController("soak", "policy:="+b.policyPath(soakPolicies[0]))
	b.startSelf("swap")

	var began, lastAnswer time.Time
	var sent, answered, safe, swaps int
	var silence, lateness time.Duration
	var stiff bool
	var resident []float64
	must(rcl.Subscribe(b.loop, "soak/commands", bestEffort, func(m *msg.Float64MultiArray, arrival rcl.Arrival) {
		if m.Data[1] == 0 {
			safe++
			return
		}
		if m.Data[0] > 0 { // Only the counted states have a below zero.
			answered++
			silence = max(silence, arrival.Received.Sub(lastAnswer))
		}
		if stiff != (m.Data[1] < -0.25) {
			stiff, swaps = !stiff, swaps+1
		}
		lastAnswer, began = arrival.Received, cmp.Or(began, time.Now())
	}))
	states := must(rcl.NewPublisher[msg.JointState](b.node, "soak/joint_states", reliable))
	state := msg.JointState{Name: []string{"a", "b"}, Position: []float64{0.1, 0.1}}
	duration, start, ticks := cmp.Or(b.duration, 10*time.Minute), time.Now(), 0
	b.loop.Chore(func() time.Duration {
		for ; time.Since(start) >= time.Duration(ticks)*time.Millisecond; ticks++ {
			lateness = max(lateness, time.Since(start)-time.Duration(ticks)*time.Millisecond)
			state.Header.Stamp, state.Position[0] = msg.TimeAt(time.Duration(ticks+1)*time.Millisecond), 0.1
			if !began.IsZero() && time.Since(began) < duration {
				state.Position[0], sent = -0.1, sent+1
			}
			check(states.Publish(&state))
		}
		if time.Since(cmp.Or(began, start)) > duration+time.Second {
			b.stop()
		}
		return time.Duration(ticks)*time.Millisecond - time.Since(start)
	})
	b.loop.Every(time.Second, func() { resident = append(resident, residentMB(controller.Process.Pid)) })
	check(b.loop.Run(b.ctx))
	if answered == 0 {
		return errors.New("the controller never answered")
	}

	fmt.Printf("answered %d of %d states (%.4f%%), through %d swaps of policy\n", answered, sent, 100*float64(answered)/float64(sent), swaps)
	fmt.Printf("longest time between commands: %.1f ms; the sender was itself up to %.1f ms late; safe efforts: %d\n",
		silence.Seconds()*1000, lateness.Seconds()*1000, safe)
	fmt.Print("resident memory in each fifth of the run (MB, median and most):")
	for part := range 5 {
		if fifth := resident[part*len(resident)/5 : (part+1)*len(resident)/5]; len(fifth) > 0 {
			fmt.Printf("  %.0f/%.0f", quantile(fifth, 0.5), quantile(fifth, 1))
		}
	}
	fmt.Println()
	return nil
}

// residentMB counts all of a process's memory, C's included.
func residentMB(pid int) float64 {
	var size, pages int
	must(fmt.Sscan(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid)))), &size, &pages))
	return float64(pages*os.Getpagesize()) / 1e6
}
