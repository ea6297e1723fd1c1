package goal

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

var errNoRiccati = errors.New("the Riccati equation has no solution")

// riccati minimises Σ zᵀQz + 2zᵀNu + uᵀRu along z⁺ = Az + Bu. The value is zᵀPz, and u = −Kz.
//
// It is the structure-preserving doubling algorithm (Chu, Fan, Lin and Wang, 2004). From A₀ = A − BR⁻¹Nᵀ,
// G₀ = BR⁻¹Bᵀ and P₀ = Q − NR⁻¹Nᵀ, with W = (I + GP)⁻¹,
//
//	P⁺ = P + AᵀPWA,  G⁺ = G + AWGAᵀ,  A⁺ = AWA.
//
// Each step doubles the horizon that P is the value of, at a cost of O(n³). Then K = (R + BᵀPB)⁻¹(BᵀPA + Nᵀ).
// It needs no more than that the cost is finite: Q may be singular, and a state free to drift.
func riccati(a, b, q, cross, r *mat.Dense) (p, k *mat.Dense, err error) {
	size, _ := a.Dims()
	inverseR := new(mat.Dense)
	if !usable(inverseR.Inverse(r)) {
		return nil, nil, errNoRiccati
	}
	ak := difference(a, product(b, inverseR, cross.T()))
	g := product(b, inverseR, b.T())
	p = difference(q, product(cross, inverseR, cross.T()))
	for doublings := 0; ; doublings++ {
		w := product(g, p)
		for i := range size {
			w.Set(i, i, w.At(i, i)+1)
		}
		if doublings > maxDoublings || !usable(w.Inverse(w)) {
			return nil, nil, errNoRiccati
		}
		increment := product(ak.T(), p, w, ak)
		p.Add(p, increment)
		g.Add(g, product(ak, w, g, ak.T()))
		ak = product(ak, w, ak)
		if converged(increment, p) {
			break
		}
	}
	quu, qux := product(b.T(), p, b), product(b.T(), p, a)
	quu.Add(quu, r)
	qux.Add(qux, cross.T())
	k = new(mat.Dense)
	if !usable(k.Solve(quu, qux)) {
		return nil, nil, errNoRiccati
	}
	return p, k, nil
}

// converged compares entry by entry, since the states' units may differ widely.
func converged(increment, p *mat.Dense) bool {
	for i := range p.RawMatrix().Rows {
		if !(math.Abs(increment.At(i, i)) <= 1e-9*p.At(i, i)+1e-14*p.Trace()) {
			return false
		}
	}
	return true
}

// usable accepts gonum's warning of a large condition number, which mixed units alone can cause.
func usable(err error) bool {
	var condition mat.Condition
	return err == nil || errors.As(err, &condition) && !math.IsInf(float64(condition), 0)
}

func product(factors ...mat.Matrix) *mat.Dense {
	var result mat.Dense
	result.Product(factors...)
	return &result
}

func difference(a, b mat.Matrix) *mat.Dense {
	var result mat.Dense
	result.Sub(a, b)
	return &result
}
