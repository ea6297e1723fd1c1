package problem

// DenseSettings are the keys under solver that only the dense solver reads.
type DenseSettings struct {
	Grid []int `mapstructure:"grid"` // samples along each axis
}

func (s *Spec) checkDense() error {
	return s.onePerState("solver.grid", s.Solver.Grid, 2)
}
