package identify

import (
	"math"
	"slices"
)

// window is a span, reduced to what the regression needs. All is divided by ∫φ.
type window struct {
	nodes []node
	block int
	rates []float64 // −∫ φ̇ x dt of each state
	// accelerations is the same for a velocity, taken from its position: ∫ φ̈ q dt.
	accelerations []float64
}

// node is the mean of a part of a window.
type node struct {
	weight float64
	x, u   []float64
	rate   []float64 // ẋ
}

func (w window) middle() node { return w.nodes[len(w.nodes)/2] }

type windows []window

func (d *data) windows(spans []span) windows {
	all := make(windows, len(spans))
	for k, s := range spans {
		all[k] = d.window(s)
	}
	return all
}

// window takes φ = sin² at the rows and straight between them, the states straight and the inputs held.
func (d *data) window(s span) window {
	n, steps := len(s.States), s.to-s.from
	w := window{
		nodes: make([]node, min(mostNodes, steps)), block: s.block, rates: make([]float64, n),
		accelerations: make([]float64, n),
	}
	for k := range w.nodes {
		sums := make([]float64, 2*n+len(s.Inputs))
		w.nodes[k].x, w.nodes[k].rate, w.nodes[k].u = sums[:n:n], sums[n:2*n:2*n], sums[2*n:]
	}
	x := make([]float64, n)
	for i := range x {
		x[i] = s.States[i][s.from]
	}
	start, length, bump, area := s.Times[s.from], s.Times[s.to]-s.Times[s.from], 0.0, 0.0
	for row := s.from; row < s.to; row++ {
		sine, step := math.Sin(math.Pi*(s.Times[row+1]-start)/length), s.Times[row+1]-s.Times[row]
		rise, height := sine*sine-bump, (sine*sine+bump)/2
		at := &w.nodes[(row-s.from)*len(w.nodes)/steps]
		for i := range x {
			move := d.travel(s.track, i, row, row+1)
			w.rates[i] += height * move
			at.rate[i] += height * move
			if v := d.Velocity[i]; v != none {
				w.accelerations[v] -= rise * move / step
			}
			at.x[i] += height * step * (x[i] + move/2)
			x[i] += move
		}
		for j, u := range s.Inputs {
			at.u[j] += height * step * u[s.acting(row)]
		}
		at.weight, area, bump = at.weight+height*step, area+height*step, sine*sine
	}
	for k := range w.nodes {
		at := &w.nodes[k]
		divide(at.x, at.weight)
		divide(at.rate, at.weight)
		divide(at.u, at.weight)
		at.weight /= area
	}
	divide(w.rates, area)
	divide(w.accelerations, area)
	for i, q := range d.Position {
		if s.estimated[i] {
			w.rates[i] = w.accelerations[i]
		} else if q == none || !d.exact[q] {
			w.accelerations[i] = w.rates[i]
		}
	}
	return w
}

func divide(values []float64, by float64) {
	for k := range values {
		values[k] /= by + 1e-300
	}
}

// target is what one regression predicts, measured in two ways whose noises differ.
type target struct{ first, second []float64 }

func (all windows) target(state int) (t target) {
	for _, w := range all {
		t.first, t.second = append(t.first, w.rates[state]), append(t.second, w.accelerations[state])
	}
	return t
}

func (all windows) middles() (states [][]float64) {
	for _, w := range all {
		states = append(states, slices.Clone(w.middle().x))
	}
	return states
}
