package robot

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

// worldName is the frame and the link that everything hangs from.
const worldName = "world"

// A draft holds links, joints and frames as files give them: in any order, and placed relative to each other.
// Its names are scoped, as model::link, because one world may include several models.
type draft struct {
	model    Model
	links    []*draftLink
	joints   []*draftJoint
	frames   map[string]frame
	remarks  map[string][]string // the names that each note is about
	includes int
}

type frame struct {
	pose       Pose
	relativeTo string
	attachedTo string // empty for a link
}

// A draftLink is given in the frame that has its scoped name.
type draftLink struct {
	Body
	scoped string
	static bool // meant to be fixed, so fixing it is no news
	windy  bool // It feels the wind, if there is any.
}

type draftJoint struct {
	Joint
	scope         string
	parent, child string // frames
	origin        frame
	axisIn        string // a frame, or empty for origin

	zeroEffort, takesEffort bool
}

// Model builds the tree of bodies in a URDF or SDF file.
func (f *File) Model(ctx context.Context) (*Model, error) {
	d := &draft{frames: map[string]frame{}, remarks: map[string][]string{}}
	d.model.Gravity, d.model.Notes = r3.Vec{Z: -9.81}, slices.Clone(f.Notes)
	d.model.Doubts = Doubts{}
	var err error
	if f.Format == URDF {
		err = d.addURDF(f, "", worldName)
	} else {
		err = d.addSDF(ctx, f)
	}
	if err != nil {
		return nil, err
	}
	if err := d.assemble(); err != nil {
		return nil, err
	}
	for _, what := range slices.Sorted(maps.Keys(d.remarks)) {
		d.model.NoteEach(what, d.remarks[what])
	}
	return &d.model, d.model.Mend()
}

func (d *draft) remark(what, name string) { d.remarks[what] = append(d.remarks[what], name) }

func (d *draft) addLink(link *draftLink, place frame) error {
	if len(d.links) == MaxBodies {
		return fmt.Errorf("it has more than the %d links that a model may have", MaxBodies)
	}
	if slices.ContainsFunc(d.links, func(other *draftLink) bool { return other.scoped == link.scoped }) {
		return fmt.Errorf("two links are named %q: rename one", link.Name)
	}
	d.links, d.frames[link.scoped] = append(d.links, link), place
	return nil
}

func (d *draft) addJoint(joint *draftJoint) error {
	if len(d.joints) == 2*MaxBodies {
		return fmt.Errorf("it has more than the %d joints that a model may have", 2*MaxBodies)
	}
	if joint.Kind != Fixed && (joint.Name == "" || d.joint(joint.scope, joint.Name) != nil) {
		return fmt.Errorf("joint %q has no name of its own: give each joint a different one", joint.Name)
	}
	d.joints = append(d.joints, joint)
	return nil
}

// joint returns the movable joint of that name, or nil.
func (d *draft) joint(scope, name string) *draftJoint {
	for _, joint := range d.joints {
		if joint.Kind != Fixed && joint.scope+joint.Name == scope+name {
			return joint
		}
	}
	return nil
}

// resolve returns the pose of a frame in the world.
func (d *draft) resolve(f frame) (Pose, error) {
	pose := f.pose
	for range len(d.frames) + 1 {
		if f.relativeTo == worldName {
			return pose, nil
		}
		outer, known := d.frames[f.relativeTo]
		if !known {
			return pose, fmt.Errorf("there is no link or frame %q: declare it, or mend the spelling", f.relativeTo)
		}
		f, pose = outer, outer.pose.times(pose)
	}
	return pose, fmt.Errorf("%q is placed relative to itself, through a closed chain of joints or poses: open the chain", f.relativeTo)
}

// linkOf returns the index in d.links of the link that a frame is attached to, or World.
func (d *draft) linkOf(name string) (int, error) {
	for range len(d.frames) + 1 {
		if name == worldName {
			return World, nil
		}
		if i := slices.IndexFunc(d.links, func(link *draftLink) bool { return link.scoped == name }); i >= 0 {
			return i, nil
		}
		if d.frames[name].attachedTo == "" {
			break
		}
		name = d.frames[name].attachedTo
	}
	return 0, fmt.Errorf("there is no link %q: declare it, or mend the spelling", name)
}

var weldedTypes = []string{
	"floating", "free", "planar", "ball", "spherical", "universal", "revolute2", "screw", "gearbox", "curvilinear",
}

// newJoint starts reading a joint by its name and type.
func newJoint(r *reader, scope string) *draftJoint {
	kinds := map[string]Kind{"fixed": Fixed, "revolute": Revolute, "continuous": Revolute, "prismatic": Prismatic}
	written := strings.ToLower(attribute(r.Element, ".", "type"))
	kind, known := kinds[written]
	joint := &draftJoint{Joint: NewJoint(nameOf(r.Element), kind), scope: scope}
	if slices.Contains(weldedTypes, written) {
		joint.Welded = written
	} else if !known {
		r.err = fmt.Errorf("joint %q has the type %q, and must be revolute, continuous, prismatic or fixed", joint.Name, written)
	}
	return joint
}
