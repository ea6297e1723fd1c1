package goal

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

var errNoRiccati = errors.New("the Riccati equation has no solution")

// riccati minimises Σ zᵀQz + 2zᵀNu + uᵀRu along z⁺ = Az + Bu. The value is zᵀPz, and u = −Kz.
// Doubling needs no more than that the cost is finite: Q may be singular, and a state free to drift.
func riccati(a, b, q, cross, r *mat.Dense) (p, k *mat.Dense, err error) {
	size, _ := a.Dims()
	inverseR := new(mat.Dense)
	if !usable(inverseR.Inverse(r)) {
		return nil, nil, errNoRiccati
	}
	step := difference(a, product(b, inverseR, cross.T()))
	reach := product(b, inverseR, b.T())
	p = difference(q, product(cross, inverseR, cross.T()))
	for doublings := 0; ; doublings++ {
		mix := product(reach, p)
		for i := range size {
			mix.Set(i, i, mix.At(i, i)+1)
		}
		if doublings > 40 || !usable(mix.Inverse(mix)) {
			return nil, nil, errNoRiccati
		}
		gain := product(step.T(), p, mix, step)
		p.Add(p, gain)
		reach.Add(reach, product(step, mix, reach, step.T()))
		step = product(step, mix, step)
		if settled(gain, p) {
			break
		}
	}
	effort, pull := product(b.T(), p, b), product(b.T(), p, a)
	effort.Add(effort, r)
	pull.Add(pull, cross.T())
	k = new(mat.Dense)
	if !usable(k.Solve(effort, pull)) {
		return nil, nil, errNoRiccati
	}
	return p, k, nil
}

// settled compares entry by entry, since the states' units may differ widely.
func settled(gain, p *mat.Dense) bool {
	for i := range p.RawMatrix().Rows {
		if !(math.Abs(gain.At(i, i)) <= 1e-9*p.At(i, i)+1e-14*p.Trace()) {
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
