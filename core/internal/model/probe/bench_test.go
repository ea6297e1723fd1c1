//go:build mujoco

package probe_test

import (
	"context"
	"math"
	"slices"
	"syscall"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/probe"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

// BenchmarkModel times learning and reading a model, beside the system itself and, for the cartpole, a kernel's tables.
func BenchmarkModel(b *testing.B) {
	for _, c := range [][2]string{
		{"cartpole", "params/cartpole.yaml"}, {"two_poles", "bench/cases/problems/two_poles.yaml"},
		{"three_poles", "bench/cases/problems/three_poles.yaml"}, {"quadrotor", ""},
	} {
		p, err := core.ParseProblem([]byte(testplant.Quadrotor), "quadrotor.yaml")
		if c[1] != "" {
			p, err = core.LoadProblem(testfiles.Repo(c[1]))
		}
		must(b, err)
		system, err := systems.Open(b.Context(), p, nil)
		must(b, err)
		defer system.Close()
		spec := problem.Of(p)
		samples, r := testplant.Samples(b, spec, system, 256, 1), learnFrom(b, spec, system)
		b.Run(c[0]+"/learn", func(b *testing.B) {
			loop(b, func(uint8) { learnFrom(b, spec, system) })
		})
		timeDerivative(b, c[0]+"/system", system, samples)
		timeModel(b, c[0]+"/"+r.Kind, r.Dynamics, samples)
		if c[0] == "cartpole" {
			_, sizes := probe.Inputs(spec)
			targets := generator.Targets{Points: r.Points, InputSizes: sizes}
			fit, err := generator.FitPoints(b.Context(), spec, targets, nil)
			must(b, err)
			tables, err := generator.Tabulate(b.Context(), spec, &fit.Generator, generator.Tolerance(fit.Errors))
			must(b, err)
			timeModel(b, c[0]+"/kernel", tables, samples)
		}
	}
}

// loop also reports the processor's time, which other programs disturb less than the clock's.
func loop(b *testing.B, work func(sample uint8)) {
	var before, after syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &before))
	for k := 0; b.Loop(); k++ {
		work(uint8(k))
	}
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &after))
	b.ReportMetric(float64(after.Utime.Nano()-before.Utime.Nano())/float64(b.N), "cpu-ns/op")
}

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func learnFrom(b *testing.B, spec *problem.Spec, system integrate.System) *probe.Result {
	r, err := probe.Learn(b.Context(), spec, func(_ context.Context, batch []probe.Sample) error {
		for _, s := range batch {
			must(b, system.Derivative(s.Derivative, s.State, s.Input))
		}
		return nil
	}, 0, func(string, int, int) {})
	must(b, err)
	return r
}

func timeDerivative(b *testing.B, name string, system integrate.System, samples []model.Sample) {
	rates := slices.Clone(samples[0].Derivative)
	b.Run(name+"/Derivative", func(b *testing.B) {
		loop(b, func(k uint8) { _ = system.Derivative(rates, samples[k].State, samples[k].Input) })
	})
}

func timeModel(b *testing.B, name string, dynamics model.Dynamics, samples []model.Sample) {
	e, n := dynamics.Evaluator(), len(samples[0].State)
	timeDerivative(b, name, e, samples)
	dx, du := make([]float64, n*n), make([]float64, n*len(samples[0].Input))
	b.Run(name+"/Linearise", func(b *testing.B) {
		loop(b, func(k uint8) { e.Linearise(dx, du, samples[k].State, samples[k].Input) })
		b.ReportMetric(math.Log10(testplant.Miss(dynamics, samples)), "log10-error")
	})
}
