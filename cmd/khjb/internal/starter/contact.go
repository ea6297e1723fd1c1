package starter

import (
	"errors"

	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/sim/mujoco"
)

// avoidContact narrows the positions towards the goal until no shapes touch: first each joint alone, then all.
func (d *draft) avoidContact() error {
	box := func(share float64, only int) []r1.Interval {
		spans := make([]r1.Interval, len(d.joints))
		for j, joint := range d.joints {
			spans[j] = joint.span
			if only == j || only == len(d.joints) && !joint.wheel {
				spans[j] = r1.Interval{
					Min: joint.goal + share*(joint.span.Min-joint.goal),
					Max: joint.goal + share*(joint.span.Max-joint.goal),
				}
			}
		}
		return spans
	}
	contact, err := d.robot.FindContact(d.home, d.moving, box(1, 0))
	if errors.Is(err, mujoco.ErrAbsent) || err == nil && contact == nil {
		return nil
	} else if err != nil {
		return err
	}
	for _, share := range narrowShares {
		for only := range len(d.joints) + 1 {
			if only < len(d.joints) && d.joints[only].wheel {
				continue
			}
			// The search is of a wider box than the one kept, which later searches then find clear too.
			if other, err := d.robot.FindContact(d.home, d.moving, box(share+contactMargin, only)); err != nil {
				return err
			} else if other == nil {
				for j, span := range box(share, only) {
					if joint := &d.joints[j]; span != joint.span {
						joint.span, joint.periodic, joint.narrowed = span, false, true
					}
				}
				d.warnf("%v, so the positions are narrowed to stay clear; if the real parts pass each other, widen them and add `contact: ignore` to the system", contact)
				return nil
			}
		}
	}
	d.warnf("%v, and there is contact next to the goal too, so learning will refuse this problem: choose another goal, "+
		"or, if the real parts pass each other, add `contact: ignore` to the system", contact)
	return nil
}
