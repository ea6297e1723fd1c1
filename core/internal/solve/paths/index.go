package paths

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/khjb/khjb/core/internal/numeric/nearest"
)

// centre is a place on a stored path, counted in stored states.
type centre struct{ path, place int32 }

// index finds the centres near a state.
type index struct {
	centres []centre
	metric  []float64 // the distances along each state that count as equal
	tree    *nearest.Tree
	finders sync.Pool // for At
}

// appendKey appends a state's coordinates in the tree. An angle is a point on a circle, so that it has no seam.
func (l *Library) appendKey(key []float32, x []float64) []float32 {
	for i, unit := range l.metric {
		if l.task.Spec.States[i].Periodic {
			sin, cos := math.Sincos(x[i])
			key = append(key, float32(sin/unit), float32(cos/unit))
		} else {
			key = append(key, float32(max(-farthest, min(farthest, x[i]/unit))))
		}
	}
	return key
}

// fitMetric scales each state by V's usual curvature along it, which says how hard an offset is to make up.
func (l *Library) fitMetric() {
	l.metric = slices.Clone(l.units)
	if len(l.records) == 0 {
		return
	}
	diagonal, product := 1+l.size, 1.0
	for i, unit := range l.units {
		var curvatures []float64
		for _, r := range l.records {
			curvatures = append(curvatures, float64(r.expansions[diagonal])*unit*unit/l.Typical)
		}
		diagonal += l.size - i
		l.metric[i] /= math.Pow(max(leastCurvature, quantile(curvatures, 0.5)), metricPower)
		product *= l.metric[i] / unit
	}
	for i := range l.metric {
		l.metric[i] /= math.Pow(product, 1/float64(len(l.metric)))
	}
}

func (l *Library) buildIndex() {
	z, count := make([]float64, l.size), 0
	for _, r := range l.records {
		count += len(r.expansions) / l.expansionSize()
	}
	l.fitMetric()
	dimension := len(l.appendKey(nil, z))
	keys := make([]float32, 0, count*dimension)
	l.centres = make([]centre, 0, count)
	for i, r := range l.records {
		for place := range len(r.expansions) / l.expansionSize() {
			copyDoubles(z, r.states[place*l.size:])
			keys, l.centres = l.appendKey(keys, z), append(l.centres, centre{int32(i), int32(place)})
		}
	}
	l.tree = nearest.New(keys, dimension)
}

// neighbour is a centre whose path may be a warm start for a state.
type neighbour struct {
	centre
	// estimate is the cost predicted for the state, and rank that plus a charge for its uncertainty.
	estimate, rank float64
}

// finder lists the neighbours of a state without allocating. One goroutine may use it at a time.
type finder struct {
	*Library
	searcher   *nearest.Searcher
	key        []float32
	delta      []float64
	neighbours []neighbour
}

func (l *Library) newFinder(count int) *finder {
	return &finder{
		l, nearest.NewSearcher(count, count/2), make([]float32, 0, 2*l.size), make([]float64, l.size),
		make([]neighbour, 0, count),
	}
}

// find returns the neighbours of z, one to a path and the most promising first. They are valid until the next call.
func (f *finder) find(z []float64) []neighbour {
	f.neighbours = f.neighbours[:0]
	for _, hit := range f.searcher.Search(f.tree, f.appendKey(f.key, z)) {
		next := f.appraise(f.centres[hit.Label], z)
		if k := slices.IndexFunc(f.neighbours, func(n neighbour) bool { return n.path == next.path }); k < 0 {
			f.neighbours = append(f.neighbours, next)
		} else if next.rank < f.neighbours[k].rank {
			f.neighbours[k] = next
		}
	}
	slices.SortFunc(f.neighbours, func(a, b neighbour) int { return cmp.Compare(a.rank, b.rank) })
	return f.neighbours
}

// appraise reads V + Vxᵀδ + ½δᵀVxx·δ at a centre.
func (f *finder) appraise(c centre, z []float64) neighbour {
	r, states := &f.records[c.path], f.task.Spec.States
	for i, from := range r.states[int(c.place)*f.size:][:f.size] {
		f.delta[i] = z[i] - float64(from)
		if i < len(states) && states[i].Periodic {
			f.delta[i] -= 2 * math.Pi * math.RoundToEven(f.delta[i]/(2*math.Pi))
		}
	}
	expansion := r.expansions[int(c.place)*f.expansionSize():]
	value, vx, vxx := float64(expansion[0]), expansion[1:], expansion[1+f.size:]
	var linear, quadratic float64
	for i, offset := range f.delta {
		row := -float64(vxx[0]) * offset / 2
		for k, other := range f.delta[i:] {
			row += float64(vxx[k]) * other
		}
		linear, quadratic, vxx = linear+float64(vx[i])*offset, quadratic+row*offset, vxx[f.size-i:]
	}
	quadratic = max(0, quadratic)
	estimate := value + linear + quadratic
	rank := estimate + uncertaintyLinear*quadratic + uncertaintyRoot*math.Sqrt(quadratic*f.Typical)
	return neighbour{c, estimate, rank}
}

// At estimates V(x) from the most promising centre nearby. Far from every path, it is a rough guess.
func (l *Library) At(x []float64) float64 {
	if l.Lattice != nil {
		return l.Lattice.At(x)
	}
	f, ok := l.finders.Get().(*finder)
	if !ok {
		f = l.newFinder(valueCentres)
	}
	defer l.finders.Put(f)
	z := append(slices.Clone(x), make([]float64, l.size-len(x))...)
	value, near := l.Typical, false
	if r := l.arrival.Holding(f.delta, l.task.Spec, z); r != nil {
		value, near = r.CostToGo(f.delta), true
	}
	if neighbours := f.find(z); !near && len(neighbours) > 0 {
		value = neighbours[0].estimate
	}
	return value
}
