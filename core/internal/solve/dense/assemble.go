package dense

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/numeric/kernel"
	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/internal/base/parallel"
)

func (s *scheme) newMatrix() *mat.Dense {
	n := len(s.samples)
	return mat.NewDense(n, n, linalg.Large[float64](n*n))
}

func (s *scheme) assemble(ctx context.Context) error {
	s.propagator = s.newMatrix()
	work := s.newMatrix()
	if err := s.fill(ctx, s.shift(), identity, s.propagator, work); err != nil {
		return err
	}
	cholesky, err := linalg.NewCholesky(ctx, work)
	if err != nil {
		return err
	}
	var spare *mat.Dense
	if Bytes(float64(len(s.samples)), len(s.inputs)+1) < spareBytes {
		spare = s.newMatrix()
		s.gram, work = cholesky, spare
	}
	for j := range s.inputs {
		costate, err := s.costate(ctx, cholesky, j, spare)
		if err != nil {
			return err
		}
		s.costates = append(s.costates, costate)
	}
	err = s.fill(ctx, s.shift(), func(sample Sample) kernel.Operator {
		return kernel.Operator{
			Identity:  1 + s.TimeStep*s.Discount,
			Drift:     scaled(-s.TimeStep, sample.Drift),
			Diffusion: scaled(-s.TimeStep, s.Diffusion),
		}
	}, work)
	if err != nil {
		return err
	}
	return s.divide(ctx, work)
}

// divide replaces the propagator and each costate, A, by AM⁻¹, which is (M⁻ᵀAᵀ)ᵀ. It overwrites m.
func (s *scheme) divide(ctx context.Context, m *mat.Dense) error {
	linalg.Transpose(m)
	lu, err := linalg.NewLU(ctx, m)
	if err != nil {
		return err
	}
	for _, a := range append([]*mat.Dense{s.propagator}, s.costates...) {
		if a != s.propagator { // K_γ is symmetric.
			linalg.Transpose(a)
		}
		if err := lu.Solve(ctx, a); err != nil {
			return err
		}
		linalg.Transpose(a)
	}
	return nil
}

// costate returns KBⱼ as Kⱼ − NγBⱼ, which saves a product. Without a spare matrix, it computes Kⱼ twice.
func (s *scheme) costate(ctx context.Context, gram *linalg.Cholesky, j int, spare *mat.Dense) (*mat.Dense, error) {
	b := s.newMatrix()
	if err := s.fill(ctx, 0, control(j), b, spare); err != nil {
		return nil, err
	}
	if err := gram.Solve(ctx, b); err != nil {
		return nil, err
	}
	subtract := func(i int, row []float64) { floats.AddScaledTo(b.RawRowView(i), row, -s.shift(), b.RawRowView(i)) }
	if spare == nil {
		return b, s.eachRow(ctx, control(j), subtract)
	}
	return b, parallel.Each(ctx, len(s.samples), func(i int) { subtract(i, spare.RawRowView(i)) })
}

func identity(Sample) kernel.Operator { return kernel.Operator{Identity: 1} }

// control gives the rows of Kⱼ, the target matrix of the one-hot input j less that of no input.
func control(j int) func(Sample) kernel.Operator {
	return func(sample Sample) kernel.Operator { return kernel.Operator{Drift: sample.Control[j]} }
}

// shift is Nγ.
func (s *scheme) shift() float64 { return float64(len(s.samples)) * s.Ridge }

// fill sets each dst that is not nil to an operator's kernel matrix, plus diagonal times the identity.
func (s *scheme) fill(ctx context.Context, diagonal float64, op func(Sample) kernel.Operator, dst ...*mat.Dense) error {
	return s.eachRow(ctx, op, func(i int, row []float64) {
		row[i] += diagonal
		for _, matrix := range dst {
			if matrix != nil {
				matrix.SetRow(i, row)
			}
		}
	})
}

// eachRow computes an operator's kernel matrix on all threads, without storing it.
func (s *scheme) eachRow(ctx context.Context, op func(Sample) kernel.Operator, use func(i int, row []float64)) error {
	n, dim := len(s.samples), s.Kernel.Dim()
	return parallel.Each(ctx, (n+taskRows-1)/taskRows, func(task int) {
		row := make([]float64, n)
		for i := task * taskRows; i < min(n, (task+1)*taskRows); i++ {
			s.Kernel.Apply(row, op(s.samples[i]), s.centres[i*dim:][:dim], s.centres)
			use(i, row)
		}
	})
}
