//go:build !noasm

package linalg

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestVectorCodeMatchesItsPlainTwin(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this processor has no AVX2")
	}
	avx512 := hasAVX512
	defer func() { hasAVX2, hasAVX512 = true, avx512 }()
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(1, 70)
		seed, m, k, n := rapid.Uint64().Draw(t, "seed"), size.Draw(t, "m"), size.Draw(t, "k"), size.Draw(t, "n")
		compute := func(avx2, avx512 bool) *mat.Dense {
			hasAVX2, hasAVX512 = avx2, avx512
			rng := rand.New(rand.NewPCG(seed, 0))
			out, square := random(rng, m+2, n), random(rng, n, n)
			check(t, AddMul(t.Context(), out, 0.7, random(rng, m+2, k), random(rng, k, n)))
			MulVec(out.RawRowView(0), square, out.RawRowView(2))
			MulVec(out.RawRowView(1), square.T(), out.RawRowView(2))
			out.SetRow(2, recur(square, square, 4))
			return out
		}
		plain := compute(false, false)
		if !mat.EqualApprox(compute(true, false), plain, 1e-11) ||
			!mat.EqualApprox(compute(true, avx512), plain, 1e-11) {
			t.Fatal("vector code and plain Go differ")
		}
	})
}
