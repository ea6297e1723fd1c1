package logs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/khjb/khjb/internal/base/unit"
	"github.com/khjb/khjb/internal/files/bag"
)

// feed is a field of a topic that could be a signal.
type feed struct {
	*topic
	signal int
	label  string // as column would name it
	rank   int

	field          *bag.Field
	joint          string // whose element of the field is meant, or else
	element        int
	length         int // that an array must have, or 0 for any
	factor, offset float64

	values []float64 // one for each of the topic's messages, or NaN
}

// The ranks of feeds. Those of the best rank that holds numbers compete.
const (
	byFullName = iota // The problem gives the topic's whole name.
	byName            // It gives the end of the name.
	byType
	byChance // The topic has the name of a state, whose joint is the better clue.
)

const jointState = "sensor_msgs/JointState"

// findFeeds lists the fields of a topic that could be signals.
func (b *bagReader) findFeeds(t *topic) {
	t.layout, t.fault = t.Layout()
	t.Definition = ""
	if t.fault != nil {
		return
	}
	t.seconds, _ = t.layout.Field("header", "stamp", "sec")
	t.nanoseconds, _ = t.layout.Field("header", "stamp", "nanosec")
	for _, name := range []string{"joint_names", "name"} {
		if field, err := t.layout.Field(name); err == nil && field.IsArray() && !field.IsNumeric() {
			t.names = field
		}
	}
	for i := range b.wanted {
		if f, _ := b.feedOf(t, i); f != nil {
			stated, _ := unit.Parse(b.wanted[i].Unit)
			f.factor, f.offset = cmp.Or(stated.Factor, 1)*cmp.Or(b.wanted[i].Scale, 1), b.wanted[i].Offset
			t.feeds = append(t.feeds, f)
		}
	}
}

// jointOf returns a signal's joint, and the array of a JointState that holds it.
func (b *bagReader) jointOf(signal int) (joint, array string) {
	if j := signal - len(b.spec.States); j >= 0 {
		return b.spec.Inputs[j].Joint, "effort"
	}
	return b.spec.States[signal].Joint, b.spec.States[signal].Of
}

// feedOf returns nil if a topic does not hold a signal, with an error if the problem says that it does.
func (b *bagReader) feedOf(t *topic, signal int) (*feed, error) {
	s, isInput := &b.wanted[signal], signal >= len(b.spec.States)
	name := cmp.Or(s.Header, s.name)
	path, rank, named := pathWithin(t.Name, name)
	switch kind := t.ShortType(); {
	case named && t.fault != nil:
		return nil, t.fault
	case t.fault != nil:
		return nil, nil
	case named:
		if joint, _ := b.jointOf(signal); s.Header == "" && joint != "" && !isInput {
			rank = byChance
		}
		return b.resolve(t, signal, path, rank)
	case s.Header != "" && kind == jointState: // as in hinge/effort
		if path := bag.SplitPath(name); len(path) > 1 && !strings.HasPrefix(name, "/") {
			f, _ := b.resolve(t, signal, path, byName)
			return f, nil
		}
	case s.Header != "":
	case kind == jointState, isInput && kind == "std_msgs/Float64MultiArray",
		isInput && kind == "std_msgs/Float64" && len(b.spec.Inputs) == 1:
		f, _ := b.resolve(t, signal, nil, byType)
		return f, nil
	case isInput && kind == "std_msgs/Float64":
		// With several inputs, a topic such as /model/rig/joint/hinge/cmd_force says whose it is.
		if joint, _ := b.jointOf(signal); slices.Contains(bag.SplitPath(t.Name), joint) {
			return b.resolve(t, signal, nil, byType)
		}
	}
	return nil, nil
}

// pathWithin returns what follows a topic's name, or the end of its name, in a column's.
func pathWithin(topic, column string) (path []string, rank int, named bool) {
	parts, wanted := bag.SplitPath(topic), bag.SplitPath(column)
	for skip := range parts {
		if end := parts[skip:]; len(end) <= len(wanted) && slices.EqualFunc(end, wanted[:len(end)], strings.EqualFold) {
			return wanted[len(end):], min(skip, byName), true
		}
	}
	return nil, 0, false
}

// resolve finds the number that a path means. What the path leaves out follows from the type and the joint.
func (b *bagReader) resolve(t *topic, signal int, path []string, rank int) (*feed, error) {
	f := &feed{topic: t, signal: signal, rank: rank}
	joint, array := b.jointOf(signal)
	field, err := t.layout.Field(path...)
	if last := len(path) - 1; err != nil && t.names != nil && last > 0 { // PlotJuggler's JOINT/position
		if byJoint, _ := t.layout.Field(path[last]); byJoint != nil && byJoint.IsArray() {
			field, err, joint, path = byJoint, nil, strings.Join(path[:last], "/"), path[last:]
		}
	}
	if err == nil && len(path) == 0 {
		path = []string{"data"}
		if t.ShortType() == jointState {
			path = []string{array}
		}
		if inner, _ := t.layout.Field(path...); inner != nil {
			field = inner
		}
	}
	switch {
	case err != nil:
		return nil, err
	case !field.IsNumeric() && field.Members() != nil:
		return nil, fmt.Errorf("needs the path of a number; go on with one of %s", listed(field.Members()))
	case !field.IsNumeric():
		return nil, fmt.Errorf("holds text in %s, and not a number", strings.Join(path, "/"))
	}
	f.field, f.label = field, t.Name+"/"+strings.Join(path, "/")
	switch {
	case !field.IsArray():
	case t.names != nil && joint != "":
		f.joint, f.label = joint, t.Name+"/"+joint+"/"+strings.Join(path, "/")
	case t.names == nil && signal >= len(b.spec.States): // The array holds the inputs, in their order.
		f.element, f.length = signal-len(b.spec.States), len(b.spec.Inputs)
		f.label += "[" + strconv.Itoa(f.element) + "]"
	default:
		return nil, fmt.Errorf("holds an array; choose an element, as in column: %s[0]", f.label)
	}
	return f, nil
}

// read returns the feed's value in a message, in the problem's unit, or NaN if it has none.
func (f *feed) read(data []byte) (float64, error) {
	element := f.element
	if f.joint != "" {
		var err error
		element, err = f.names.Index(data, f.joint)
		if element == absent || err != nil {
			return math.NaN(), err
		}
	}
	x, count, err := f.field.Number(data, element)
	x = x*f.factor + f.offset
	if f.length != 0 && count != f.length || !(math.Abs(x) < largest) {
		return math.NaN(), err
	}
	return x, err
}
