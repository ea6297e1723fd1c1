package generator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/core/internal/numeric/spline"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/problem"
)

// ErrTooLarge means that no table of an allowed size resembles the expansions.
var ErrTooLarge = errors.New("the dynamics cannot be tabulated")

// Tolerance returns how closely to tabulate a fit with the given errors.
func Tolerance(fitErrors []float64) float64 {
	return max(leastTolerance, min(usualTolerance, toleranceShare*slices.Max(fitErrors)))
}

// Tabulate turns kernel expansions, which cost a term for each centre, into
// cubic tables. Each is matched within tolerance times its own size, unless that would
// take too large a table: so measure the tables' own error, and not the expansions'.
func Tabulate(ctx context.Context, spec *problem.Spec, g *Generator, tolerance float64) (*Tables, error) {
	tables, err := tabulateField(ctx, spec, slices.Concat(g.Rows...), tolerance)
	if err != nil {
		return nil, err
	}
	return tables, tables.Prepare(spec)
}

// TabulateUncertainty returns a model's uncertainty as a coarse table.
func TabulateUncertainty(ctx context.Context, spec *problem.Spec, f Function) (*spline.Field, error) {
	tables, err := tabulateField(ctx, spec, []Function{f}, uncertaintyTolerance)
	if err != nil {
		return nil, err
	}
	return &tables.Field, tables.Field.Prepare(len(spec.States), 1)
}

// lane is an expansion on its way into a table.
type lane struct {
	Expansion
	entry  int
	states []int
	size   float64 // of the whole function
}

func tabulateField(ctx context.Context, spec *problem.Spec, functions []Function, tolerance float64) (*Tables, error) {
	field := &Tables{}
	var lanes []lane
	for entry, f := range functions {
		field.Constants = append(field.Constants, f.Constant)
		for state, slope := range f.Slopes {
			if slope != 0 {
				field.Slopes = append(field.Slopes, spline.Slope{Entry: entry, State: state, Value: slope})
			}
		}
		for _, term := range f.Terms {
			if len(term.Factors) == 0 {
				field.Constants[entry] += floats.Sum(term.Weights)
			} else if len(term.Centres) > 0 {
				lanes = append(lanes, newLane(entry, &f, term))
			}
		}
	}
	groups := share(lanes)
	field.Tables = make([]spline.Table, len(groups))
	for i, group := range groups {
		table := &field.Tables[i]
		met, err := layOut(ctx, table, spec, group, tolerance)
		if err != nil {
			return nil, err
		}
		field.loosened = field.loosened || met > tolerance
		if err := fill(ctx, table, group); err != nil {
			return nil, err
		}
	}
	return field, nil
}

func newLane(entry int, f *Function, term Expansion) lane {
	l := lane{Expansion: term, entry: entry, size: 1e-300}
	for _, factor := range term.Factors {
		l.states = append(l.states, factor.State)
	}
	slices.Sort(l.states)
	l.states = slices.Compact(l.states)
	for k := range 2 * testLines {
		value := f.At(term.Centres[k*len(term.Centres)/(2*testLines)])
		l.size += max(value, -value) / (2 * testLines)
	}
	return l
}

// share puts a lane into a table that has its states already, where it is read for free.
func share(lanes []lane) (groups [][]lane) {
	slices.SortStableFunc(lanes, func(a, b lane) int { return cmp.Compare(len(b.states), len(a.states)) })
	for _, l := range lanes {
		i := slices.IndexFunc(groups, func(group []lane) bool {
			return len(group) < spline.Lanes &&
				!slices.ContainsFunc(l.states, func(s int) bool { return !slices.Contains(group[0].states, s) })
		})
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], l)
	}
	return groups
}

// layOut sets a table's axes, and returns the tolerance that they meet.
func layOut(
	ctx context.Context, table *spline.Table, spec *problem.Spec, group []lane, tolerance float64,
) (float64, error) {
	states := group[0].states
	table.Axes = make([]spline.Axis, len(states))
	for ; ; tolerance *= loosening {
		if tolerance > maxTolerance {
			return 0, fmt.Errorf("%w: they couple %d states; hold some joints fixed, or give system.equations", ErrTooLarge, len(states))
		}
		if err := parallel.Each(ctx, len(states), func(d int) {
			state := &spec.States[states[d]]
			axis := spline.Axis{
				State: states[d], Low: state.Range.Low, High: state.Range.High, Periodic: state.Periodic,
			}
			table.Axes[d] = spline.Refine(axis, sections(group, states[d], tolerance))
		}); err != nil {
			return 0, err
		}
		nodes := 1
		for _, axis := range table.Axes {
			nodes = min(nodes*axis.Nodes(), maxTableNodes+1)
		}
		if nodes <= maxTableNodes {
			return tolerance, nil
		}
	}
}

func fill(ctx context.Context, table *spline.Table, group []lane) error {
	for k, l := range group {
		values, err := l.nodes(ctx, table.Axes)
		if err != nil {
			return err
		}
		if k == 0 {
			table.Nodes = make([]float64, len(values)*spline.Lanes)
		}
		for i, value := range values {
			table.Nodes[i*spline.Lanes+k] = value
		}
		table.Outputs = append(table.Outputs, l.entry)
	}
	return nil
}

// along returns the lane's kernel along one state: a curve for each centre.
func (l *lane) along(state int) spline.Curves {
	return func(points []float64) *mat.Dense {
		factors := slices.DeleteFunc(slices.Clone(l.Factors), func(f Factor) bool { return f.State != state })
		rows := make([][]float64, len(points))
		for p, x := range points {
			rows[p] = make([]float64, state+1)
			rows[p][state] = x
		}
		return factors.Matrix(rows, l.Centres)
	}
}

// sections returns each lane on some lines parallel to a state's axis, in units of the error allowed.
func sections(group []lane, state int, tolerance float64) spline.Curves {
	weights := make([]*mat.Dense, len(group))
	for k, l := range group {
		through := make([][]float64, testLines)
		for line := range through {
			through[line] = l.Centres[(line*len(l.Centres)/testLines+line)%len(l.Centres)]
		}
		others := slices.DeleteFunc(slices.Clone(l.Factors), func(f Factor) bool { return f.State == state })
		weights[k] = others.Matrix(l.Centres, through)
		for c, weight := range l.Weights {
			floats.Scale(weight/(tolerance*l.size), weights[k].RawRowView(c))
		}
	}
	return func(points []float64) *mat.Dense {
		curves := mat.NewDense(len(points), len(group)*testLines, nil)
		for k, l := range group {
			curves.Slice(0, len(points), k*testLines, (k+1)*testLines).(*mat.Dense).Mul(l.along(state)(points),
				weights[k])
		}
		return curves
	}
}

// nodes returns the lane's spline coefficients. The kernel factorises by axis,
// so they are one product of two matrices, each for about half of the axes.
func (l *lane) nodes(ctx context.Context, axes []spline.Axis) ([]float64, error) {
	total := 1
	for _, axis := range axes {
		total *= axis.Nodes()
	}
	left := mat.NewDense(1, len(l.Weights), l.Weights)
	right := Kernel{}.Matrix([][]float64{nil}, l.Centres)
	for d := range axes {
		factor := axes[d].Interpolate(l.along(axes[d].State))
		if rows, _ := left.Dims(); rows*rows < total {
			left = rowProducts(left, factor)
		} else {
			right = rowProducts(right, factor)
		}
	}
	values := mat.NewDense(left.RawMatrix().Rows, right.RawMatrix().Rows, nil)
	return values.RawMatrix().Data, linalg.Mul(ctx, values, left, right.T())
}

// rowProducts multiplies every row of a by every row of b, entry by entry.
func rowProducts(a, b *mat.Dense) *mat.Dense {
	aRows, columns := a.Dims()
	bRows, _ := b.Dims()
	products := mat.NewDense(aRows*bRows, columns, nil)
	for i := range aRows * bRows {
		floats.MulTo(products.RawRowView(i), a.RawRowView(i/bRows), b.RawRowView(i%bRows))
	}
	return products
}
