package main

import (
	"context"
	"math"

	"github.com/khjb/khjb/internal/base/parallel"
)

const (
	angles, speeds = 600, 601
	topSpeed       = 12  // rad/s, at the grid's edge
	sweepLevels    = 15  // of the input, in a sweep
	actingLevels   = 301 // and in a run
	sweepPeriods   = 2   // in one step: each interpolation blurs V, so fewer, longer steps are more exact
	sweeps         = 150 // 6 s, which is longer than any swing-up
)

// grid is value iteration, V(x) ← min over u of cost(x, u) + V(flow(x, u)), with bilinear interpolation.
type grid struct {
	*robot
	value []float64 // with a further row, for the angle one turn on
}

// landing is where a step ends, and what it costs.
type landing struct {
	cell             int32
	across, up, cost float32
}

func (g *grid) land(x state, u float64) landing {
	cost := 0.0
	for range sweepPeriods {
		cost += g.period * g.rate(x, u)
		x = g.flow(x, u, g.period, g.period)
	}
	turns := x[0] / (2 * math.Pi)
	angle, across := math.Modf(min((turns-math.Floor(turns))*angles, angles-1e-9))
	speed, up := math.Modf(max(0, min(speeds-1-1e-9, (x[1]/topSpeed+1)/2*(speeds-1))))
	return landing{int32(angle*speeds + speed), float32(across), float32(up), float32(cost)}
}

func (g *grid) total(l landing) float64 {
	v, across, up := g.value[l.cell:], float64(l.across), float64(l.up)
	return float64(l.cost) + (1-across)*(v[0]+up*(v[1]-v[0])) + across*(v[speeds]+up*(v[speeds+1]-v[speeds]))
}

func (g *grid) level(k, count int) float64 { return g.limit * (2*float64(k)/float64(count-1) - 1) }

func solveGrid(r *robot) *grid {
	g, next := &grid{r, make([]float64, (angles+1)*speeds)}, make([]float64, (angles+1)*speeds)
	landings := make([][sweepLevels]landing, angles*speeds)
	eachNode := func(visit func(node int)) {
		_ = parallel.Each(context.Background(), angles, func(row int) {
			for node := row * speeds; node < (row+1)*speeds; node++ {
				visit(node)
			}
		})
	}
	eachNode(func(node int) {
		x := state{2 * math.Pi * float64(node/speeds) / angles, topSpeed * (2*float64(node%speeds)/(speeds-1) - 1)}
		for k := range sweepLevels {
			landings[node][k] = g.land(x, g.level(k, sweepLevels))
		}
	})
	for range sweeps {
		eachNode(func(node int) {
			least := math.Inf(1)
			for _, l := range &landings[node] {
				if total := g.total(l); total < least {
					least = total
				}
			}
			next[node] = least
		})
		copy(next[angles*speeds:], next)
		g.value, next = next, g.value
	}
	return g
}

func (g *grid) input(_ int, x state) (best float64) {
	least := math.Inf(1)
	for k := range actingLevels {
		u := g.level(k, actingLevels)
		if total := g.total(g.land(x, u)); total < least {
			least, best = total, u
		}
	}
	return best
}
