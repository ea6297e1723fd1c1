//go:build ros

package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/internal/sim/systems"
)

var (
	reliable   = rcl.QoS{Depth: 10}
	bestEffort = rcl.QoS{Depth: 4096, BestEffort: true}
)

// echo is the least that a node can do: no parameters, no checks, no policy.
func echo(b *bench) error {
	commands := must(rcl.NewPublisher[msg.Float64MultiArray](b.node, "echo/commands", reliable))
	var command msg.Float64MultiArray
	must(rcl.Subscribe(b.loop, "echo/joint_states", bestEffort, func(m *msg.JointState, _ rcl.Arrival) {
		command.Data = m.Position[:1]
		check(commands.Publish(&command))
	}))
	return b.loop.Run(b.ctx)
}

// contender is a node whose round trips are timed.
type contender struct {
	name   string
	states *rcl.Publisher[msg.JointState]
	sent   time.Time // zero when no answer is owed
	trips  []time.Duration
}

const warmUp = 2 * time.Second

// latency sends the states of cartpole swing-ups to each node in turn, one a millisecond.
func latency(b *bench) error {
	p := must(core.LoadProblem("params/cartpole.yaml"))
	system := must(systems.Open(b.ctx, p, nil))
	defer system.Close()
	path := b.learn("cartpole", p, system)
	policy := must(core.LoadPolicy(path))
	var states [][]float64
	for _, start := range policy.Starts() {
		// Only the first seconds: holding the pole up is the policy's cheapest work.
		states = append(states, must(core.Run(b.ctx, p, system, policy, start)).States[:int(2/p.Period())]...)
	}
	b.startSelf("echo")
	b.startController("plain", "policy:="+path, "timeout:=60", "lookahead:=false")
	b.startController("lookahead", "policy:="+path, "timeout:=60")

	began := time.Now()
	contenders := []*contender{{name: "echo"}, {name: "plain"}, {name: "lookahead"}}
	for _, c := range contenders {
		c.states = must(rcl.NewPublisher[msg.JointState](b.node, c.name+"/joint_states", reliable))
		must(rcl.Subscribe(b.loop, c.name+"/commands", bestEffort, func(*msg.Float64MultiArray, rcl.Arrival) {
			if c.sent.Sub(began) > warmUp {
				c.trips = append(c.trips, time.Since(c.sent))
			}
			c.sent = time.Time{}
		}))
	}
	turn, last := 0, contenders[0]
	b.loop.Every(time.Millisecond, func() {
		if time.Since(began) > warmUp+cmp.Or(b.duration, 30*time.Second) {
			b.stop()
		}
		if time.Since(last.sent) < 200*time.Millisecond { // One at a time, so that they do not compete.
			return
		}
		round := turn / len(contenders)
		// Each follows each equally often, since the one before leaves its mark on the caches.
		last = contenders[turn%len(contenders)*(1+round%2)%len(contenders)]
		turn++
		x := states[round%len(states)]
		state := msg.JointState{
			Name: []string{"slider", "hinge"}, Position: []float64{x[0], x[2]}, Velocity: []float64{x[1], x[3]},
		}
		state.Header.Stamp = msg.TimeAt(time.Duration(float64(round+1) * p.Period() * 1e9))
		last.sent = time.Now()
		check(last.states.Publish(&state))
	})
	check(b.loop.Run(b.ctx))
	return printLatencies(contenders)
}

func printLatencies(contenders []*contender) error {
	fmt.Println("| node | round trips | median (µs) | 99th percentile | worst | median ÷ echo's |\n|---|---|---|---|---|---|")
	for _, c := range contenders {
		if len(c.trips) == 0 {
			return errors.New(c.name + " never answered")
		}
		median := quantile(c.trips, 0.5)
		fmt.Printf("| %s | %d | %d | %d | %d | %.2f |\n", c.name, len(c.trips), median.Microseconds(), quantile(c.trips, 0.99).Microseconds(),
			quantile(c.trips, 1).Microseconds(), float64(median)/float64(quantile(contenders[0].trips, 0.5)))
	}
	return nil
}
