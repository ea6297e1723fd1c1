package bag

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Type is the layout of a message, or of a part of one.
type Type struct {
	name    string
	kind    kind
	size    int // of a number, in bytes
	members []member
	height  int // of the messages nested inside it
}

type kind int

const (
	structure kind = iota
	unsigned
	signed
	floating
	text
	wideText // Middlewares disagree on its width, so nothing after it can be found.
)

type member struct {
	name string
	*Type
	count int // of a fixed array, or scalar, or sequence
}

const (
	scalar   = 0
	sequence = -1
)

var primitives = map[string]*Type{
	"bool": {kind: unsigned, size: 1}, "byte": {kind: unsigned, size: 1}, "char": {kind: unsigned, size: 1},
	"uint8": {kind: unsigned, size: 1}, "uint16": {kind: unsigned, size: 2},
	"uint32": {kind: unsigned, size: 4}, "uint64": {kind: unsigned, size: 8},
	"int8": {kind: signed, size: 1}, "int16": {kind: signed, size: 2},
	"int32": {kind: signed, size: 4}, "int64": {kind: signed, size: 8},
	"float32": {kind: floating, size: 4}, "float64": {kind: floating, size: 8},
	"string": {kind: text}, "wstring": {kind: wideText},
}

// standardTypes stand in for the definitions that a .db3 from before Iron lacks.
var standardTypes = func() map[string]string {
	types := map[string]string{
		"builtin_interfaces/Time":      "int32 sec\nuint32 nanosec",
		"builtin_interfaces/Duration":  "int32 sec\nuint32 nanosec",
		"std_msgs/Header":              "builtin_interfaces/Time stamp\nstring frame_id",
		"std_msgs/MultiArrayDimension": "string label\nuint32 size\nuint32 stride",
		"std_msgs/MultiArrayLayout":    "MultiArrayDimension[] dim\nuint32 data_offset",
		"geometry_msgs/Vector3":        "float64 x\nfloat64 y\nfloat64 z",
		"geometry_msgs/Twist":          "Vector3 linear\nVector3 angular",
		"sensor_msgs/JointState": "std_msgs/Header header\nstring[] name\n" +
			"float64[] position\nfloat64[] velocity\nfloat64[] effort",
	}
	for _, name := range strings.Fields("Float32 Float64 Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64") {
		types["std_msgs/"+name] = strings.ToLower(name) + " data"
		types["std_msgs/"+name+"MultiArray"] = "MultiArrayLayout layout\n" + strings.ToLower(name) + "[] data"
	}
	return types
}()

// ShortType returns a topic's type without its /msg, as in sensor_msgs/JointState.
func (t Topic) ShortType() string { return shortName(t.Type) }

func shortName(name string) string { return strings.Replace(name, "/msg/", "/", 1) }

var (
	// Each definition after the first starts with a rule and its name.
	definitionHead = regexp.MustCompile(`(?m)^={3,}\s*\nMSG: *(\S+)`)
	// A member is TYPE NAME, and perhaps a default. The type may have a bound, and [N], [] or [<=N].
	memberLine = regexp.MustCompile(`^([\w/]+)(?:<=\d+)?(\[(<=)?(\d*)\])?\s+(\w+)\s*(=?)`)
)

// Layout parses a topic's definition.
func (t Topic) Layout() (*Type, error) {
	if t.Encoding != "cdr" {
		return nil, fmt.Errorf("is encoded as %.20q, and khjb reads the cdr of ROS 2; convert the bag with rosbags-convert", t.Encoding)
	}
	p := definitionParser{texts: map[string]string{}, types: map[string]*Type{}}
	name, from := t.ShortType(), 0
	for _, head := range definitionHead.FindAllStringSubmatchIndex(t.Definition, -1) {
		p.texts[name] = t.Definition[from:head[0]]
		name, from = shortName(t.Definition[head[2]:head[3]]), head[1]
	}
	if t.Definition != "" {
		p.texts[name] = t.Definition[from:]
	}
	return p.parse(t.ShortType(), 0)
}

var errTooDeep = fmt.Errorf("has messages nested over the limit of %d deep", maxDepth)

type definitionParser struct {
	texts map[string]string
	types map[string]*Type
}

func (p *definitionParser) parse(name string, depth int) (*Type, error) {
	if known := p.types[name]; known != nil {
		return known, nil
	}
	source, defined := p.texts[name]
	if !defined {
		source, defined = standardTypes[name]
	}
	if !defined {
		return nil, fmt.Errorf("needs the .msg definition of %.80s, which the bag does not hold; rewrite the bag as MCAP with ros2 bag convert, where that type is installed", name)
	} else if depth > maxDepth {
		return nil, errTooDeep
	}
	t := &Type{name: name}
	for line := range strings.Lines(source) {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		parts := memberLine.FindStringSubmatch(line)
		if parts == nil {
			return nil, fmt.Errorf("has a definition with the line %.60q, which is not a field", line)
		} else if isConstant := parts[6] != ""; isConstant {
			continue
		}
		m, err := p.member(name, parts, depth)
		if err != nil {
			return nil, err
		}
		t.members, t.height = append(t.members, m), max(t.height, 1+m.height)
	}
	if t.height > maxDepth {
		return nil, errTooDeep
	}
	p.types[name] = t
	return t, nil
}

func (p *definitionParser) member(owner string, parts []string, depth int) (m member, err error) {
	typeName, brackets, bound, count := shortName(parts[1]), parts[2], parts[3], parts[4]
	m = member{name: parts[5], Type: primitives[typeName]}
	switch {
	case brackets == "":
	case bound != "", count == "":
		m.count = sequence
	default:
		m.count, err = strconv.Atoi(count)
		if err != nil || m.count == 0 {
			return m, fmt.Errorf("has a definition with an array of %.20s elements", count)
		}
	}
	if m.Type != nil {
		return m, nil
	}
	if !strings.Contains(typeName, "/") {
		pkg, _, _ := strings.Cut(owner, "/")
		if _, isOwn := p.texts[pkg+"/Header"]; typeName == "Header" && !isOwn {
			pkg = "std_msgs"
		}
		typeName = pkg + "/" + typeName
	}
	m.Type, err = p.parse(typeName, depth+1)
	return m, err
}
