package linalg

import (
	"context"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/internal/base/parallel"
)

// Recurrence repeats x ← next(A₁x, A₂x, …), where each entry of the new x follows
// from the same entry of the products. x starts at zero.
//
// A product takes as long as reading its matrix, and a step reads little over half.
// Steps run down the rows and up them in turns. The columns behind a row already
// have their new x, so one reading of them serves this step and the next.
type Recurrence struct {
	// Products holds each matrix times the x that the last step started from.
	Products [][]float64

	matrices []view
	begun    [][]float64 // the part of the next products that is known
	x, fresh []float64
	finished []sync.WaitGroup // of each strip
	upwards  bool
}

// NewRecurrence takes square matrices of one size.
func NewRecurrence(matrices ...*mat.Dense) *Recurrence {
	n, _ := matrices[0].Dims()
	r := &Recurrence{
		x: make([]float64, n), fresh: make([]float64, n), finished: make([]sync.WaitGroup, ceilDiv(n, stripRows)),
	}
	for _, matrix := range matrices {
		a := viewOf(matrix)
		mustMatch(a.rows == n && a.cols == n)
		r.matrices = append(r.matrices, a)
		r.Products = append(r.Products, make([]float64, n))
		r.begun = append(r.begun, make([]float64, n))
	}
	return r
}

// Step sets x[i] = next(i), once entry i of each of Products is ready. next is called from several threads.
func (r *Recurrence) Step(next func(i int) float64) {
	strips := len(r.finished)
	for strip := range strips {
		r.finished[strip].Add(1)
	}
	// Tasks start in order, so one that is waited for is already running. None may be cancelled.
	_ = parallel.Each(context.Background(), strips, func(strip int) {
		if r.upwards {
			strip = strips - 1 - strip
		}
		r.multiply(strip)
		for i := r.firstRow(strip); i < r.firstRow(strip+1); i++ {
			r.fresh[i] = next(i)
		}
		r.finished[strip].Done()
	})
	r.x, r.fresh, r.upwards = r.fresh, r.x, !r.upwards
}

// multiply finishes a strip of this step's products, and begins it for the next step.
func (r *Recurrence) multiply(strip int) {
	// Strips within reach may still be running on other threads, so every step reads their columns.
	strips := len(r.finished)
	reach := strips / overlapDivisor
	near, far := max(0, strip-reach), min(strips, strip+1+reach)
	behind, end := 0, near
	if r.upwards {
		behind, end = far, strips
	}
	for other := behind; other < end; other++ {
		r.finished[other].Wait()
	}
	top, bottom := r.firstRow(strip), r.firstRow(strip+1)
	near, far, behind, end = r.firstRow(near), r.firstRow(far), r.firstRow(behind), r.firstRow(end)
	for k, a := range r.matrices {
		product, begun := r.Products[k][top:bottom], r.begun[k][top:bottom]
		copy(product, begun)
		clear(begun)
		addDotPairs(product, begun, a.block(top, behind, bottom-top, end-behind), r.x[behind:end], r.fresh[behind:end])
		addDots(product, 1, a.block(top, near, bottom-top, far-near), r.x[near:far])
	}
}

func (r *Recurrence) firstRow(strip int) int { return min(strip*stripRows, len(r.x)) }
