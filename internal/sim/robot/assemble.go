package robot

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// An edge is a joint in the world's frame, between two of the draft's links.
type edge struct {
	joint         Joint
	parent, child int
	used          bool
}

// assemble grows the model's tree out from the world, and fixes to the world whatever is not joined to it.
func (d *draft) assemble() error {
	d.qualifyNames()
	edges := make([]edge, len(d.joints))
	for i, joint := range d.joints {
		var err error
		if edges[i], err = d.place(joint); err != nil {
			return fmt.Errorf("joint %q: %w", joint.Name, err)
		}
	}

	bodyOf := map[int]int{World: World}
	if err := d.grow(World, edges, bodyOf); err != nil {
		return err
	}
	// Links that are no joint's child come first. Any left after them lie on a loop, which growing reports.
	for _, rootsOnly := range []bool{true, false} {
		for i, link := range d.links {
			_, placed := bodyOf[i]
			if placed || rootsOnly && slices.ContainsFunc(edges, func(e edge) bool { return e.child == i }) {
				continue
			}
			link.Floating = !link.static
			if err := d.attach(i, World, NewJoint("", Fixed), edges, bodyOf); err != nil {
				return err
			}
		}
	}
	return nil
}

// qualifyNames gives its scoped name to each joint whose own name another model's joint has too.
func (d *draft) qualifyNames() {
	uses := map[string]int{}
	for _, joint := range d.joints {
		if joint.Kind != Fixed {
			uses[joint.Name]++
		}
	}
	for _, joint := range d.joints {
		if joint.Mimic != nil && uses[joint.Mimic.Leader] > 1 {
			joint.Mimic.Leader = joint.scope + joint.Mimic.Leader
		}
		if uses[joint.Name] > 1 {
			joint.Name = joint.scope + joint.Name
		}
	}
}

func (d *draft) place(joint *draftJoint) (e edge, err error) {
	e.joint = joint.Joint
	if e.parent, err = d.linkOf(joint.parent); err != nil {
		return e, err
	}
	if e.child, err = d.linkOf(joint.child); err != nil {
		return e, err
	}
	origin, err := d.resolve(joint.origin)
	axes := origin
	if err == nil && joint.axisIn != "" {
		axes, err = d.resolve(frame{pose: Identity, relativeTo: joint.axisIn})
	}
	e.joint.Anchor, e.joint.Axis = origin.Position, axes.Rotation.Rotate(joint.Axis)
	return e, err
}

// grow attaches every link that an unused edge joins to link.
func (d *draft) grow(link int, edges []edge, bodyOf map[int]int) error {
	for i := range edges {
		e := &edges[i]
		if e.used || e.parent != link && e.child != link {
			continue
		}
		e.used = true
		next, joint := e.child, e.joint
		if e.child == link { // written from the tip towards the world, so its parent moves the other way
			next, joint.Axis = e.parent, r3.Scale(-1, joint.Axis)
		}
		if _, placed := bodyOf[next]; placed {
			return ClosedChain(fmt.Sprintf("joint %q", joint.Name))
		}
		if err := d.attach(next, bodyOf[link], joint, edges, bodyOf); err != nil {
			return err
		}
	}
	return nil
}

func (d *draft) attach(link, parent int, joint Joint, edges []edge, bodyOf map[int]int) error {
	body := d.links[link].Body
	pose, err := d.resolve(d.frames[d.links[link].scoped])
	if err != nil {
		return fmt.Errorf("link %q: %w", body.Name, err)
	}
	body.move(pose)
	body.Parent, body.Joint = parent, joint
	bodyOf[link] = len(d.model.Bodies)
	d.model.Bodies = append(d.model.Bodies, body)
	return d.grow(link, edges, bodyOf)
}
