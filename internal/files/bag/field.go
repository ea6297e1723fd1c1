package bag

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/khjb/khjb/internal/base/suggest"
)

// Field is a place in the messages of one type: a value, or a whole array.
type Field struct {
	steps []step
	leaf  member
}

// step goes to a member of a structure, and perhaps on to one of its elements.
type step struct {
	before  []member
	member  member
	element int
}

const whole = -1

// SplitPath cuts a.b[2].c, or a/b.2/c, into a, b, 2 and c.
func SplitPath(path string) []string {
	return strings.FieldsFunc(path, func(r rune) bool { return strings.ContainsRune("/.[]", r) })
}

// Field finds a field by its path.
func (t *Type) Field(path ...string) (*Field, error) {
	f := &Field{leaf: member{name: t.name, Type: t}}
	for _, name := range path {
		if f.IsArray() {
			element, err := strconv.Atoi(name)
			if err != nil || element < 0 || f.leaf.count > 0 && element >= f.leaf.count {
				return nil, fmt.Errorf("has no element %q in the array %s; count from %[2]s[0]", name, f.leaf.name)
			}
			f.steps[len(f.steps)-1].element, f.leaf.count = element, scalar
			continue
		}
		members := f.leaf.members
		k := slices.IndexFunc(members, func(m member) bool { return strings.EqualFold(m.name, name) })
		switch {
		case k >= 0:
			f.steps, f.leaf = append(f.steps, step{members[:k], members[k], whole}), members[k]
		case len(members) == 0:
			return nil, fmt.Errorf("has no field %q inside %s", name, f.leaf.name)
		default:
			return nil, fmt.Errorf("has no field %q (%s)", name, suggest.Hint(name, f.Members()))
		}
	}
	return f, nil
}

// Members names the fields inside a field.
func (f *Field) Members() (names []string) {
	for _, m := range f.leaf.members {
		names = append(names, m.name)
	}
	return names
}

// IsArray reports whether the path ends at a whole array.
func (f *Field) IsArray() bool { return f.leaf.count != scalar }

// IsNumeric reports whether the field, or each of its elements, is a number.
func (f *Field) IsNumeric() bool { return f.leaf.size > 0 }

// seek returns a cursor at the field, and how many values are there. An element beyond its array has none.
func (f *Field) seek(data []byte) (c cursor, count int) {
	c, count = newCursor(data), 1
	for _, s := range f.steps {
		for _, m := range s.before {
			c.skip(m.Type, c.count(m))
		}
		count = c.count(s.member)
		if s.element >= count {
			return c, 0
		} else if s.element != whole {
			c.skip(s.member.Type, s.element)
			count = 1
		}
	}
	return c, count
}

// Number returns element k of a numeric field, which is 0 for a single value, and the number of elements.
// An element that this message lacks is NaN.
func (f *Field) Number(data []byte, k int) (x float64, count int, err error) {
	c, count := f.seek(data)
	if k >= count || !f.IsNumeric() {
		return math.NaN(), count, c.err
	}
	c.skip(f.leaf.Type, k)
	x = c.number(f.leaf.Type)
	return x, count, c.err
}

// Index returns the place of a name in an array of strings, or −1.
func (f *Field) Index(data []byte, name string) (int, error) {
	c, count := f.seek(data)
	for k := 0; k < count && c.err == nil; k++ {
		if string(c.text()) == name {
			return k, c.err
		}
	}
	return -1, c.err
}

// Strings returns an array of strings, as far as it can be read.
func (f *Field) Strings(data []byte) (all []string) {
	c, count := f.seek(data)
	for k := 0; k < count && c.err == nil; k++ {
		all = append(all, string(c.text()))
	}
	return all
}
