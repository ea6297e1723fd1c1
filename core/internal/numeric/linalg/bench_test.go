//go:build linux

package linalg

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A contest is one job, done by this package and by gonum's nearest routine. Both work in place.
type contest struct {
	name   string
	ours   func() error
	gonums func()
}

func contests(ctx context.Context, b *testing.B, n int) []contest {
	a, work := positiveDefinite(rand.New(rand.NewPCG(4, 0)), n), mat.NewDense(n, n, nil)
	upper := mat.NewSymDense(n, work.RawMatrix().Data)
	fresh := func() *mat.Dense {
		work.Copy(a)
		return work
	}
	factor := mat.DenseCopyOf(a)
	cholesky, err := NewCholesky(ctx, factor)
	check(b, err)
	triangle := func(m *mat.Dense) *mat.TriDense { return mat.NewTriDense(n, mat.Upper, m.RawMatrix().Data) }
	pivots := make([]int, n)
	factors := mat.DenseCopyOf(a)
	lu, err := NewLU(ctx, factors)
	check(b, err)
	return []contest{
		{"Mul", func() error { return Mul(ctx, work, a, a) }, func() { work.Mul(a, a) }},
		{"Gram", func() error { return Gram(ctx, work, a) }, func() { upper.SymOuterK(1, a) }},
		{"Cholesky", func() error {
			_, err := NewCholesky(ctx, fresh())
			return err
		}, func() {
			fresh()
			lapack64.Potrf(upper.RawSymmetric())
		}},
		{"Cholesky.Solve", func() error { return cholesky.Solve(ctx, fresh()) }, func() {
			lapack64.Potrs(triangle(factor).RawTriangular(), fresh().RawMatrix())
		}},
		{"Cholesky.Inverse", func() error { return cholesky.Inverse(ctx, work) }, func() {
			work.Copy(factor)
			lapack64.Potri(triangle(work).RawTriangular())
		}},
		{"LU", func() error {
			_, err := NewLU(ctx, fresh())
			return err
		}, func() { lapack64.Getrf(fresh().RawMatrix(), pivots) }},
		{"LU.Solve", func() error { return lu.Solve(ctx, fresh()) }, func() {
			lapack64.Getrs(blas.NoTrans, factors.RawMatrix(), fresh().RawMatrix(), lu.pivots)
		}},
	}
}

// vectorContests have the dense solver's size, at which a matrix does not fit in the caches.
func vectorContests(n int) []contest {
	large := func() *mat.Dense {
		a := mat.NewDense(n, n, Large[float64](n*n))
		a.Apply(func(int, int, float64) float64 { return 1 }, a)
		return a
	}
	a, b := large(), large()
	x, y, recurrence := mat.NewVecDense(n, a.RawRowView(0)), mat.NewVecDense(n, nil), NewRecurrence(a, b)
	return []contest{
		{"Recurrence.Step", func() error {
			recurrence.Step(func(int) float64 { return 1 })
			return nil
		}, func() {
			y.MulVec(a, x)
			y.MulVec(b, x)
		}},
	}
}

// cpuTime is that of all threads, which other programs on the machine hardly change.
func cpuTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now)
	return time.Duration(now.Nano())
}

// BenchmarkBesideGonum takes turns, and compares the least CPU time of each.
func BenchmarkBesideGonum(b *testing.B) {
	run := func(n int, all []contest) {
		for _, c := range all {
			b.Run(fmt.Sprintf("%s/%d", c.name, n), func(b *testing.B) {
				ours, gonums := time.Hour, time.Hour
				for b.Loop() {
					began := cpuTime()
					check(b, c.ours())
					between := cpuTime()
					c.gonums()
					ours, gonums = min(ours, between-began), min(gonums, cpuTime()-between)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(ours.Seconds()*1e3, "ms")
				b.ReportMetric(gonums.Seconds()*1e3, "gonum-ms")
				b.ReportMetric(float64(gonums)/float64(ours), "times-faster")
			})
		}
	}
	run(1024, contests(b.Context(), b, 1024))
	run(2500, vectorContests(2500))
}
