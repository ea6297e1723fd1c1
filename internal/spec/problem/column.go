package problem

import (
	"cmp"
	"fmt"
	"math"

	"github.com/khjb/khjb/internal/base/unit"
)

// Column says where a log holds time, a state or an input, and how its numbers
// become the problem's: cell·Unit·Scale + Offset.
type Column struct {
	Header string  `mapstructure:"column"`
	Unit   string  `mapstructure:"unit"`
	Scale  float64 `mapstructure:"scale"` // 0 when absent
	Offset float64 `mapstructure:"offset"`
}

// Clock says how a log tells time.
type Clock struct {
	Column `mapstructure:",squash"`
	Step   float64 `mapstructure:"step"` // seconds between rows, where there is no column of time
}

func (s *Spec) checkColumns() error {
	err := cmp.Or(s.checkColumn("system.time", s.System.Time.Column, true),
		s.positive("system.time.step", s.System.Time.Step))
	for i, state := range s.States {
		err = cmp.Or(err, s.checkColumn(fmt.Sprintf("states[%d]", i), state.Column, false))
	}
	for i, input := range s.Inputs {
		err = cmp.Or(err, s.checkColumn(fmt.Sprintf("inputs[%d]", i), input.Column, false))
	}
	return err
}

func (s *Spec) checkColumn(key string, c Column, clock bool) error {
	for _, name := range []string{".unit", ".scale", ".offset", ".step", ".on_change"} {
		if s.Has(key+name) && !s.Has("system.logs") {
			return s.Errorf(key+name, "says how to read a log, and this system has no logs; remove it")
		}
	}
	known, ok := unit.Parse(c.Unit)
	switch {
	case s.Has(key+".unit") && clock && !known.Time:
		return s.Errorf(key+".unit", "is %q; choose ns, us, ms, s, min or h, or give a scale in seconds", c.Unit)
	case s.Has(key+".unit") && !ok:
		return s.Errorf(key+".unit", "is %q; use one such as deg, deg/s, rpm, rev, mm, mm/s or mNm, or give a scale instead", c.Unit)
	case s.Has(key+".scale") && (c.Scale == 0 || math.IsInf(c.Scale, 0)):
		return s.Errorf(key+".scale", "is %g; it multiplies the column, so it must be finite and not zero", c.Scale)
	case math.IsInf(c.Offset, 0):
		return s.Errorf(key+".offset", "must be finite")
	case clock && c.Offset != 0:
		return s.Errorf(key+".offset", "has no effect, for only differences of time count; remove it")
	case clock:
		return s.positive(key+".scale", c.Scale)
	}
	return nil
}
