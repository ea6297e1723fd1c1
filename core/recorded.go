package core

// Recording is one stretch of a log, without gaps. Each input is held until the next time.
type Recording struct {
	Name           string
	Times          []float64
	States, Inputs [][]float64
}
