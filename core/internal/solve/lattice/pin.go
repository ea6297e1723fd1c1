package lattice

// Pins are states whose value is known: those from which LQR holds the goal.
// That region is a valley far thinner than a cell. Unless the centres nearest to
// it are pinned, a lattice cannot keep its balance, and may find it cheaper never to try.
type Pins struct {
	// Each calls visit for every such state.
	Each func(visit func(x []float64, value float64))
	// Rate is the cost a second at the goal. Values are of the cost above it.
	Rate float64
}

type pin struct {
	value    float32
	distance float64 // from the centre to the state that gave the value, in cells
}

// placePins gives each centre the value of the nearest known state, if it is that state's nearest centre.
func (s *solver) placePins(pins *Pins) {
	s.pins, s.rate = map[int]pin{}, float32(s.Tau*pins.Rate)
	pins.Each(func(x []float64, value float64) {
		centre, distance := 0, 0.0
		for d := range s.Axes {
			cell, fraction, _ := s.Axes[d].locate(x[d])
			centre += (cell + int(fraction+0.5)) * s.strides[d]
			offset := min(fraction, 1-fraction)
			distance += offset * offset
		}
		if old, taken := s.pins[centre]; !taken || distance < old.distance {
			s.pins[centre] = pin{float32(value) + s.stage[centre]*s.stageShare(), distance}
		}
	})
}

// startHigh raises the first values. From below, a place where nothing moves looks
// cheap until the sweeps have filled it in; from above, every way down leads to a pin.
func (s *solver) startHigh() {
	for i := range s.now[:s.centres] {
		s.now[i] = float32(firstValue * s.task.CostScale / s.task.Frequency)
	}
}

// applyPins lowers the pinned centres to their values.
func (s *solver) applyPins() {
	for centre, p := range s.pins {
		s.now[centre] = min(s.now[centre], p.value)
	}
}
