package summary

// Log is what a report draws of one recording: all of it, thinned, or a close-up.
type Log struct {
	Name string       `json:"name"`
	Note string       `json:"note,omitempty"`
	Span [2]float64   `json:"span"` // in seconds
	Used [][2]float64 `json:"used"` // the spans that were learned from
	// Signals has the lines of each state, and then of each input. An angle is unwound.
	Signals [][]Line `json:"signals"`
	// Forecasts has the lines of each state. Each starts on the log, and follows the model under the log's inputs.
	Forecasts [][]Line `json:"forecasts"`
}

// Line is pairs of a time, in seconds from the start of its Log's span, and a value.
type Line [][2]float32

// Whole is a recording as it was read, with the rows that were left out. It is not stored.
type Whole struct {
	Name, Note string
	Runs       []Run // Time may restart from one to the next.
}

// Run is rows in rising time.
type Run struct {
	Times []float64
	// Columns has the states, and then the inputs. A value that is not known is NaN, and an absent velocity is nil.
	Columns [][]float64
	Used    [][2]int // the first row of each stretch, and the one after its last
}

// Shown is implemented by a core.Data whose recordings are to be drawn.
type Shown interface{ Wholes() []Whole }
