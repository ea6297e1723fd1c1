package loader

import (
	"fmt"
	"math"

	"github.com/khjb/khjb/internal/drive"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/param"
)

const eachInput = " One number, or one for each input."

var (
	// PolicyFile is the parameter that names a policy.
	PolicyFile = param.Declare("policy", "", "A policy file to start from. Setting it swaps that policy in.")
	// Topics names the outputs for ros_gz_bridge.
	Topics = param.Declare("command_topics", []string{},
		"A Float64 topic for each of joints, to publish in place of commands.").ReadOnly()

	lookahead   = param.Declare("lookahead", true, "Look ahead if the policy does. Without, answers come sooner and runs cost a little more.")
	problemFile = param.Declare("problem", "", "The problem whose joints and ranges excitation uses until there is a policy.")

	unlimited   = math.Inf(1)
	effortLimit = param.Declare("effort_limit", []float64{unlimited},
		"The largest effort to send, of either sign. The problem's limits hold too."+eachInput).Within(0, unlimited)
	rateLimit = param.Declare("rate_limit", []float64{unlimited},
		"The largest change of effort a second. The safe effort is exempt."+eachInput).Within(1e-6, unlimited)
	safeEffort = param.Declare("safe_effort", []float64{0}, "What is sent when control stops."+eachInput)
	timeout    = param.Declare("timeout", 0.0,
		"Seconds that a joint may go unreported before the safe effort is sent. 0 means 0.1, or three periods if that is longer.").Within(0, 3600)
	outside = param.Declare("outside", drive.Continue,
		"What to do while a state is outside the range that was learned.").OneOf(drive.Continue, drive.GoSafe, drive.Deactivate)
	mismatch = param.Declare("mismatch", drive.Warn,
		"What to do when joint states repeat, or the robot does not move as the model says.").OneOf(drive.Warn, drive.GoSafe, drive.Deactivate)
	amplitude = param.Declare("excitation.amplitude", []float64{0},
		"The largest random effort to add, so that there is something to learn from."+eachInput).Within(0, 1e9)
	frequency = param.Declare("excitation.frequency", 1.0,
		"The highest frequency of that random effort, roughly, in Hz.").Within(0.01, 1000)

	// Parameters are those that a Loader reads, but for Topics, which only a node has.
	Parameters = append([]param.Declared{
		PolicyFile, lookahead, problemFile,
		effortLimit, rateLimit, safeEffort, timeout, outside, mismatch, amplitude, frequency,
	}, joints.Parameters...)
)

func settingsOf(values param.Values) drive.Settings {
	return drive.Settings{
		Robot:       joints.RobotOf(values),
		EffortLimit: effortLimit.In(values), RateLimit: rateLimit.In(values), SafeEffort: safeEffort.In(values),
		Amplitude: amplitude.In(values), Frequency: frequency.In(values),
		Timeout: drive.Seconds(timeout.In(values)), Outside: outside.In(values), Mismatch: mismatch.In(values),
	}
}

// planOf checks that the parameters suit a law.
func planOf(law drive.Law, values param.Values) (*drive.Plan, error) {
	plan, err := drive.NewPlan(law, settingsOf(values))
	topics, _ := values[Topics.Name()].([]string)
	if err == nil && len(topics) > 0 && len(topics) != len(plan.Layout.Commanded) {
		return nil, fmt.Errorf("command_topics is %s; it must have one topic for each of %s", param.Format(topics), param.Format(plan.Layout.Commanded))
	}
	return plan, err
}
