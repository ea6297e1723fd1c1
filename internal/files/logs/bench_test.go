package logs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testing/testrig"
)

// BenchmarkLearn goes from a pendulum's log at 1 kHz to a policy. MB is all that the process has taken from the system.
func BenchmarkLearn(b *testing.B) {
	p, err := core.ParseProblem([]byte(testrig.Pendulum), "pendulum.yaml")
	if err != nil {
		b.Fatal(err)
	}
	path, recorded := filepath.Join(b.TempDir(), "log.csv"), 0
	rig := testrig.Rig{Problem: p, Step: 0.001, Noise: []float64{0.002, 0.05}, Random: rand.New(rand.NewPCG(1, 1))}
	for _, minutes := range []int{6, 30, 60} {
		w, err := Append(path, p)
		for ; recorded < minutes && err == nil; recorded++ {
			log := rig.Record([]float64{math.Pi, 0}, 60, rig.Wander(1.5, 1))
			for k := 0; k < len(log.Times) && err == nil; k++ {
				err = w.Add(int64(log.Times[k]*1e9), []float64{log.States[0][k], log.States[1][k]},
					log.Inputs[0][k:k+1])
			}
		}
		if err != nil || w.Close() != nil {
			b.Fatal(err)
		}
		debug.FreeOSMemory()
		b.Run(fmt.Sprint(minutes, "min"), func(b *testing.B) {
			for b.Loop() {
				recordings, err := Read(b.Context(), p, nil, path)
				if err == nil {
					_, err = core.Learn(b.Context(), p, core.Recorded(recordings), nil)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB")
		})
	}
}
