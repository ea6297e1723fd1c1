// Package nearest finds the points near a query, in a bounded time and without allocating.
//
// It is a k-d tree that is searched best bin first (Beis and Lowe, 1997). gonum's kdtree allocates in each query,
// and cannot stop early, so a control loop cannot use it.
package nearest

import "math"

const (
	leafSize = 16
	// spreadSamples of a node's points decide which axis it is split along.
	spreadSamples = 32
)

// Tree is immutable. Node i has the children 2i+1 and 2i+2, which share its points equally.
type Tree struct {
	dimension int
	points    []float32 // in the order of the leaves
	labels    []int32   // where each was in the list that New was given
	axis      []uint8
	split     []float32
}

// New builds a tree in O(N log N). points holds one after another, of at most 256 coordinates each.
func New(points []float32, dimension int) *Tree {
	count, nodes := len(points)/dimension, 1
	for size := count; size > leafSize; size = (size + 1) / 2 {
		nodes *= 2
	}
	t := &Tree{
		dimension: dimension, labels: make([]int32, count), axis: make([]uint8, nodes), split: make([]float32, nodes),
	}
	for i := range t.labels {
		t.labels[i] = int32(i)
	}
	t.divide(points, make([]float32, count), 0, t.labels)
	t.points = make([]float32, 0, len(points))
	for _, label := range t.labels {
		t.points = append(t.points, points[int(label)*dimension:][:dimension]...)
	}
	return t
}

func (t *Tree) divide(points, keys []float32, node int, labels []int32) {
	if len(labels) <= leafSize {
		return
	}
	axis, half := t.widest(points, labels), len(labels)/2
	keys = keys[:len(labels)]
	for i, label := range labels {
		keys[i] = points[int(label)*t.dimension+axis]
	}
	partition(keys, labels, half)
	t.axis[node], t.split[node] = uint8(axis), keys[half]
	t.divide(points, keys, 2*node+1, labels[:half])
	t.divide(points, keys, 2*node+2, labels[half:])
}

// widest returns the axis of greatest variance.
func (t *Tree) widest(points []float32, labels []int32) (best int) {
	var most float32
	for axis := range t.dimension {
		var count, sum, squares float32
		for i := 0; i < len(labels); i += 1 + len(labels)/spreadSamples {
			value := points[int(labels[i])*t.dimension+axis]
			count, sum, squares = count+1, sum+value, squares+value*value
		}
		if spread := squares - sum*sum/count; spread > most {
			best, most = axis, spread
		}
	}
	return best
}

// partition is Hoare's selection: no key before the given place is larger than the one there, and none after smaller.
func partition(keys []float32, labels []int32, place int) {
	for low, high := 0, len(keys)-1; low < high; {
		pivot, i, j := keys[(low+high)/2], low, high
		for i <= j {
			for keys[i] < pivot {
				i++
			}
			for keys[j] > pivot {
				j--
			}
			if i <= j {
				keys[i], keys[j], labels[i], labels[j] = keys[j], keys[i], labels[j], labels[i]
				i, j = i+1, j-1
			}
		}
		if j < place {
			low = i
		}
		if place < i {
			high = j
		}
	}
}

// Neighbour is a point's place in the list that the tree was built from, and its squared distance.
type Neighbour struct {
	Label    int32
	Distance float32
}

// bin is a part of the tree that has been passed over, with a lower bound on its squared distance.
type bin struct {
	node, low, high int32
	distance        float32
}

// Searcher holds the workspace of a query. One goroutine may use it at a time.
type Searcher struct {
	leaves int
	found  []Neighbour
	bins   []bin // a heap, the nearest first
}

// NewSearcher returns one that finds up to count neighbours, and looks into at most so many leaves.
func NewSearcher(count, leaves int) *Searcher {
	const deepest = 32
	return &Searcher{leaves, make([]Neighbour, 0, count), make([]bin, 0, 1+leaves*deepest)}
}

// Search returns the nearest points that it finds, in order. The result is valid until the next call.
func (s *Searcher) Search(t *Tree, query []float32) []Neighbour {
	s.found, s.bins = s.found[:0], append(s.bins[:0], bin{high: int32(len(t.labels))})
	for leaves := 0; leaves < s.leaves && len(s.bins) > 0 && s.bins[0].distance < s.worst(); leaves++ {
		b := s.pop()
		for b.high-b.low > leafSize {
			middle, offset := b.low+(b.high-b.low)/2, query[t.axis[b.node]]-t.split[b.node]
			near, far := bin{2*b.node + 1, b.low, middle, b.distance}, bin{2*b.node + 2, middle, b.high, b.distance}
			if offset > 0 {
				near, far = far, near
			}
			far.distance = max(far.distance, offset*offset)
			s.push(far)
			b = near
		}
		s.scan(t, query, b)
	}
	return s.found
}

func (s *Searcher) worst() float32 {
	if len(s.found) < cap(s.found) {
		return math.MaxFloat32
	}
	return s.found[len(s.found)-1].Distance
}

func (s *Searcher) scan(t *Tree, query []float32, b bin) {
	for i := int(b.low); i < int(b.high); i++ {
		var distance float32
		for axis, value := range t.points[i*t.dimension:][:len(query)] {
			distance += (value - query[axis]) * (value - query[axis])
		}
		if !(distance < s.worst()) {
			continue
		}
		s.found = s.found[:min(len(s.found)+1, cap(s.found))]
		place := len(s.found) - 1
		for ; place > 0 && s.found[place-1].Distance > distance; place-- {
			s.found[place] = s.found[place-1]
		}
		s.found[place] = Neighbour{t.labels[i], distance}
	}
}

// push and pop are container/heap's, which would allocate to box each bin.
func (s *Searcher) push(b bin) {
	s.bins = append(s.bins, b)
	i := len(s.bins) - 1
	for ; i > 0 && s.bins[(i-1)/2].distance > b.distance; i = (i - 1) / 2 {
		s.bins[i] = s.bins[(i-1)/2]
	}
	s.bins[i] = b
}

func (s *Searcher) pop() bin {
	top, end := s.bins[0], len(s.bins)-1
	last, i := s.bins[end], 0
	for child := 1; child < end; i, child = child, 2*child+1 {
		if child+1 < end && s.bins[child+1].distance < s.bins[child].distance {
			child++
		}
		if last.distance <= s.bins[child].distance {
			break
		}
		s.bins[i] = s.bins[child]
	}
	s.bins[i] = last
	s.bins = s.bins[:end]
	return top
}
