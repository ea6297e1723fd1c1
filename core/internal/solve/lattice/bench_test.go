package lattice_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/testing/testrig"
)

func heapInUse() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// BenchmarkSweep starts from the mesh, inputs and step that bench/peers gives Drake, and goes up in tens.
func BenchmarkSweep(b *testing.B) {
	task := testplant.Learn(b, testrig.Cartpole)
	even := func(float64) float64 { return 1 }
	for _, counts := range [][]int{{9, 11, 49, 33}, {16, 20, 85, 59}, {29, 35, 152, 104}} {
		settings := lattice.Settings{Levels: [][]float64{lattice.Spread(task.InputRange(0), 0, 7, even)}, Tau: 0.07}
		for d, state := range task.Spec.States {
			settings.Axes = append(settings.Axes,
				lattice.Axis{Knots: lattice.Spread(state.Range, 0, counts[d], even), Periodic: state.Periodic})
		}
		b.Run(fmt.Sprint(int(lattice.Centres(settings.Axes))), func(b *testing.B) {
			before := heapInUse()
			sweep, streamed, err := lattice.NewSweep(b.Context(), task, settings)
			if err != nil {
				b.Fatal(err)
			}
			held := heapInUse() - before
			b.SetBytes(int64(streamed))
			for b.Loop() {
				_ = sweep()
			}
			b.ReportMetric(held, "bytes-held")
		})
	}
}

// BenchmarkBandwidth copies far more than any cache holds, on all threads. Reads and writes both count.
func BenchmarkBandwidth(b *testing.B) {
	const size, parts = 1 << 29, 16
	from, to := []byte(strings.Repeat("x", size)), []byte(strings.Repeat("y", size))
	b.SetBytes(2 * size)
	for b.Loop() {
		_ = parallel.Each(b.Context(), parts, func(k int) { copy(to[k*size/parts:][:size/parts], from[k*size/parts:]) })
	}
}
