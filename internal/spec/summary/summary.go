// Package summary holds what a policy file says about itself. It has no
// timings, so that the same problem gives the same file, and no infinities,
// which JSON lacks.
package summary

import (
	"cmp"

	"github.com/khjb/khjb/internal/spec/flaws"
)

// Summary is how a policy was learned, and how it did in its own check.
type Summary struct {
	Fit      bool     `json:"fit"`      // to command a robot, as far as the check can tell
	Verdict  string   `json:"verdict"`  // one sentence
	Warnings []string `json:"warnings"` // each says what to change
	Model    Model    `json:"model"`
	Goal     Goal     `json:"goal"`
	Solve    Solve    `json:"solve"`
	Check    Check    `json:"check"`
	// Flaws are those that the controller allows for: as the problem states them, or as the logs show them.
	Flaws *flaws.Set `json:"flaws,omitempty"`
}

// Model describes the learned generator and its data.
type Model struct {
	Kind    string `json:"kind,omitempty"` // "" in a version 1 file, which has a kernel
	Source  string `json:"source"`         // probes, samples or logs
	Samples int    `json:"samples"`        // states, or rows of logs
	HeldOut int    `json:"held_out"`       // of those, kept from the fit to measure it
	// Errors holds each state's held-out error of motion, relative to the motion itself.
	Errors []float64 `json:"errors"`
	// States shows where the data lies, by at most MaxStates of its states.
	States [][]float64 `json:"states"`
	// Forecast is given for logs.
	Forecast *Forecast `json:"forecast,omitempty"`
	Logs     []Log     `json:"logs,omitempty"`
}

// The values of Model.Kind.
const (
	Kernel          = "kernel"
	Mechanics       = "mechanics"
	MechanicsKernel = "mechanics+kernel"
	Equations       = "equations"
)

// Describe says what kind of model it is.
func (m *Model) Describe() string {
	switch m.Kind {
	case Mechanics:
		return "rigid-body mechanics, learned from the data"
	case MechanicsKernel:
		return "rigid-body mechanics and a kernel regression of the rest, learned from the data"
	case Equations:
		return "the problem's own equations, since no learned model is within 0.1%"
	}
	return "a kernel regression, learned from the data"
}

// Forecast compares predictions over Horizon seconds, on stretches of logs that were held out.
// Each slice has a root-mean-square for each state, in its own unit, noise included.
type Forecast struct {
	Horizon float64   `json:"horizon"`
	Model   []float64 `json:"model"`  // the learned generator's miss
	Linear  []float64 `json:"linear"` // a linear model's
	Change  []float64 `json:"change"` // that of expecting no change
}

// MaxStates bounds Model.States.
const MaxStates = 1024

// The values of Goal.Kind.
const (
	Equilibrium = "equilibrium"
	Region      = "region" // the problem's until
	Motion      = "motion" // no single steady state is best
)

// Goal is where runs should end.
type Goal struct {
	Kind  string    `json:"kind"`
	State []float64 `json:"state"` // the equilibrium, or else where the cost is least
	Input []float64 `json:"input,omitempty"`
	Rate  float64   `json:"rate"` // cost a second, once there
	// Handover is the level of xᵀPx under which LQR acts, or 0.
	Handover float64   `json:"handover"`
	Gain     []float64 `json:"gain,omitempty"` // of that LQR, a row for each input
}

// LatticeAndPaths is the Solver of a lattice that looks ahead on paths. The others are values of solver.name.
const LatticeAndPaths = "lattice+paths"

// Solve holds the solver's settings, as it chose them.
type Solve struct {
	Solver    string  `json:"solver"`
	Centres   int     `json:"centres"`
	Paths     int     `json:"paths,omitempty"` // that the centres lie on
	Lattice   []int   `json:"lattice,omitempty"`
	Levels    []int   `json:"levels,omitempty"` // of each input
	Step      float64 `json:"step"`             // τ, or the dense solver's Δt
	Lookahead float64 `json:"lookahead"`        // seconds, or 0
	// WorstCall is the most seconds that a call takes on the nominal machine. Before format version 3, it is 0.
	WorstCall float64 `json:"worst_call,omitempty"`
	Stages    []Stage `json:"stages"` // from coarse to fine
}

// Stage is one solve.
type Stage struct {
	Centres int `json:"centres"`
	Sweeps  int `json:"sweeps"`
	// Residuals are V's relative change, evenly spaced over the sweeps.
	Residuals []float64 `json:"residuals"`
}

// Check is how runs of the finished policy went.
type Check struct {
	// On names what they were made on. It is empty in format version 1: see Place.
	On       string   `json:"on,omitempty"`
	OnSystem bool     `json:"on_system"`         // That was the system itself, and not a model of it.
	Guesses  []string `json:"guesses,omitempty"` // about the system, each of which can make the policy wrong

	Runs     int     `json:"runs"`     // apart from the Unsavable
	Duration float64 `json:"duration"` // of a run, unless the problem gives one
	MeanCost float64 `json:"mean_cost"`
	// These are shares: of runs that settle, of runs that leave the box, and of time spent where there is data.
	Settled   float64 `json:"settled"`
	Left      float64 `json:"left"`
	Supported float64 `json:"supported"`

	// Unsavable are the starts from which no input keeps the state within its ranges and limits.
	Unsavable [][]float64 `json:"unsavable,omitempty"`
	// Breach describes the furthest that a run went past a limit that it could have kept.
	Breach string `json:"breach,omitempty"`
	// Gap is the share of a few runs' cost that a trajectory optimiser saves, where that can be measured.
	Gap *float64 `json:"gap,omitempty"`

	Margins  *Margins  `json:"margins,omitempty"`  // of a policy that passes
	Ensemble *Ensemble `json:"ensemble,omitempty"` // for logs
}

// Place names what the runs were made on.
func (c *Check) Place() string { return cmp.Or(c.On, "the learned model") }

// Handle lets core.Policy carry a Summary without exporting it.
type Handle struct{ summary *Summary }

// NewHandle wraps a Summary.
func NewHandle(summary *Summary) Handle { return Handle{summary} }

func (h Handle) unwrap() *Summary { return h.summary }

// Of returns the Summary of a *core.Policy. It must not be changed.
func Of(p interface{ unwrap() *Summary }) *Summary { return p.unwrap() }
