package core_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/khjb/khjb/core"
)

// pendulum stands for your own simulator. Its angle is zero when upright.
type pendulum struct{}

func (pendulum) Derivative(dst, x, u []float64) error {
	dst[0] = x[1]
	dst[1] = (4.905*math.Sin(x[0]) - 0.1*x[1] + u[0]) / 0.3342
	return nil
}

const swingUp = `
states:
  - {name: theta, periodic: true}
  - {name: theta_dot, range: [-12, 12]}
inputs:
  - {name: torque, limits: [-1.5, 1.5], weight: 0.5}
cost: 60*(1 - cos(theta)) + theta_dot^2
period: 0.02
solver: {seconds: 0.3}
run: {duration: 10}
`

// Learn to swing a pendulum up from samples of it, and close the loop.
func Example() {
	ctx := context.Background()
	problem, err := core.ParseProblem([]byte(swingUp), "swing-up.yaml")
	if err != nil {
		log.Fatal(err)
	}
	policy, err := core.Learn(ctx, problem, core.Probed(pendulum{}), nil)
	if err != nil {
		log.Fatal(err)
	}

	hanging := []float64{math.Pi, 0}
	outcome, err := core.Run(ctx, problem, pendulum{}, policy, hanging)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("settled:", outcome.Settled)

	// In a loop of your own, call Act once a period.
	torque := make([]float64, 1)
	if err := policy.Controller().Act(torque, []float64{0.25, 0.2}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("torque while falling: %.1f\n", torque[0])
	// Output:
	// settled: true
	// torque while falling: -1.5
}
