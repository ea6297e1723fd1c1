package spline

import (
	"errors"
	"slices"
)

// Field is a vector function of the state: an affine part, plus tables.
type Field struct {
	Constants []float64 `json:"constants"`
	Slopes    []Slope   `json:"slopes"`
	Tables    []Table   `json:"tables"`
}

// Slope adds Value·x[State] to one entry of a field.
type Slope struct {
	Entry int     `json:"entry"`
	State int     `json:"state"`
	Value float64 `json:"value"`
}

// Prepare checks a field's shape, and makes it ready for reading.
func (f *Field) Prepare(states, entries int) error {
	outside := func(index, count int) bool { return index < 0 || index >= count }
	malformed := len(f.Constants) != entries ||
		slices.ContainsFunc(f.Slopes, func(s Slope) bool {
			return outside(s.Entry, entries) ||
				outside(s.State, states)
		})
	for i := range f.Tables {
		table := &f.Tables[i]
		if err := table.Prepare(); err != nil {
			return err
		}
		malformed = malformed ||
			slices.ContainsFunc(table.Outputs, func(entry int) bool { return outside(entry, entries) }) ||
			slices.ContainsFunc(table.Axes, func(a Axis) bool { return outside(a.State, states) })
	}
	if malformed {
		return errors.New("the model does not match the problem's states and inputs")
	}
	return nil
}

// Arrays points to the nodes of each table, which are stored apart from the rest.
func (f *Field) Arrays() (arrays []any) {
	for i := range f.Tables {
		arrays = append(arrays, &f.Tables[i].Nodes)
	}
	return arrays
}

// Uses reports whether any entry depends on a state.
func (f *Field) Uses(state int) bool {
	return slices.ContainsFunc(f.Slopes, func(s Slope) bool { return s.State == state }) ||
		slices.ContainsFunc(f.Tables, func(t Table) bool {
			return slices.ContainsFunc(t.Axes, func(a Axis) bool { return a.State == state })
		})
}

// Reads counts the nodes that one evaluation reads.
func (f *Field) Reads() (nodes int) {
	for i := range f.Tables {
		nodes += 4 * len(f.Tables[i].rows)
	}
	return nodes
}

// FieldReader evaluates a field without allocating. One goroutine may use it at a time.
type FieldReader struct {
	*Field
	tables []Reader
}

// Reader returns a new reader of a prepared field.
func (f *Field) Reader() FieldReader {
	r := FieldReader{Field: f}
	for i := range f.Tables {
		r.tables = append(r.tables, f.Tables[i].Reader())
	}
	return r
}

func (f *Field) affine(dst, x []float64) {
	copy(dst, f.Constants)
	for _, s := range f.Slopes {
		dst[s.Entry] += s.Value * x[s.State]
	}
}

// Values sets dst to the field at x.
func (r *FieldReader) Values(dst, x []float64) {
	r.affine(dst, x)
	for i := range r.tables {
		table := &r.tables[i]
		lanes := table.Value(x)
		for lane, entry := range table.Outputs {
			dst[entry] += lanes[lane]
		}
	}
}

// Jacobian sets dst to the field at x, and jacobian to its derivatives, a row for each entry.
func (r *FieldReader) Jacobian(dst, jacobian, x []float64) {
	n := len(x)
	r.affine(dst, x)
	clear(jacobian)
	for _, s := range r.Slopes {
		jacobian[s.Entry*n+s.State] += s.Value
	}
	for i := range r.tables {
		table := &r.tables[i]
		lanes := table.Gradient(x)
		for lane, entry := range table.Outputs {
			dst[entry] += lanes[lane]
			for d := range table.Axes {
				jacobian[entry*n+table.Axes[d].State] += lanes[(len(table.Axes)-d)*Lanes+lane]
			}
		}
	}
}
