//go:build ros

package node

import (
	"sync"
	"time"

	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/ros/rcl"
)

var useSimTime = param.Declare("use_sim_time", false, "Take the time from /clock.")

// Clock is the node's time. It reads /clock only when asked, so that no
// thread wakes for each tick. Any goroutine may use it.
type Clock struct {
	mutex      sync.Mutex
	start      time.Time
	ticks      *rcl.Subscription[msg.Clock]
	simulated  bool
	simulation clock.Simulation
}

func newClock(n *rcl.Node) (*Clock, error) {
	ticks, err := rcl.NewSubscription[msg.Clock](n, "/clock", rcl.QoS{Depth: 1, BestEffort: true})
	return &Clock{start: time.Now(), ticks: ticks}, err
}

func (c *Clock) use(values param.Values) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.simulated = useSimTime.In(values)
}

// Now returns the present, for measuring ages.
func (c *Clock) Now() clock.Instant {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	steady := time.Since(c.start)
	if !c.simulated {
		return clock.Instant{Steady: steady, Simulated: steady}
	}
	c.ticks.Drain(func(tick *msg.Clock, arrival rcl.Arrival) {
		c.simulation.Tick(tick.Clock.Duration(), steady-arrival.Waited())
	})
	now := c.simulation.At(steady)
	now.Abandoned = c.ticks.Publishers() == 0
	return now
}

// Stamp returns the ROS time, for a header.
func (c *Clock) Stamp() msg.Time {
	c.Now()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.simulated {
		return msg.TimeAt(c.simulation.Time)
	}
	return msg.TimeAt(time.Duration(time.Now().UnixNano()))
}
