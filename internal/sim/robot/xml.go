package robot

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/beevik/etree"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/khjb/khjb/internal/base/textfile"
)

// Format is the language of a model file, which its first tag tells whatever the file's name.
type Format string

// The formats, by their first tag.
const (
	URDF Format = "robot"
	SDF  Format = "sdf"
	MJCF Format = "mujoco"
)

// A File is a model file in memory, with any xacro expanded.
type File struct {
	Path   string
	Format Format
	Text   string // in UTF-8
	Root   *etree.Element
	Notes  []string

	defaults []string // xacro's arguments that were not given, each as name:=default
}

// Read reads a model file. args are xacro's, each name:=value. Errors leave it to the caller to name the file.
func Read(ctx context.Context, path string, args []string) (*File, error) {
	data, err := readLimited(path)
	if err != nil {
		return nil, err
	}
	file := &File{Path: path}
	if err := file.parse(data); err != nil {
		return nil, err
	}
	if usesXacro(file.Root) {
		if err := file.expand(ctx, data, args); err != nil {
			return nil, err
		}
	} else if len(args) > 0 {
		return nil, fmt.Errorf("it has no xacro in it, so it takes no arguments: remove %s", strings.Join(args, " "))
	}
	if shapes := len(file.Root.FindElements("//collision")) +
		len(file.Root.FindElements("//geom")); shapes > maxShapes {
		return nil, fmt.Errorf("it has %d shapes, and a model may have %d", shapes, maxShapes)
	}
	switch file.Format = Format(file.Root.Tag); file.Format {
	case URDF, SDF, MJCF:
		return file, nil
	}
	return nil, fmt.Errorf("it starts with <%s>, and a model starts with <robot> (URDF, xacro), <sdf> or <mujoco> (MJCF)", file.Root.Tag)
}

func readLimited(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return nil, fmt.Errorf("there is no file %s", path)
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a file: name the URDF, xacro, SDF or MJCF file itself")
	case info.Size() > maxFileBytes:
		return nil, fmt.Errorf("it has %d MB, and a model file may have %d", info.Size()>>20, maxFileBytes>>20)
	}
	return os.ReadFile(path)
}

// Simulators allow "--" in a comment and space before the declaration, and Go's parser does not.
var commentOrDeclaration = regexp.MustCompile(`(?s)<!--.*?-->|<\?xml\s.*?\?>`)

func (f *File) parse(data []byte) error {
	text, err := textfile.Decode(data)
	if err != nil {
		return err
	}
	f.Text = commentOrDeclaration.ReplaceAllStringFunc(text, func(match string) string {
		return strings.Repeat("\n", strings.Count(match, "\n")) // errors keep their line numbers
	})
	// The decoder names the line of a mismatched tag, and etree does not.
	for decoder := xml.NewDecoder(strings.NewReader(f.Text)); err == nil; {
		_, err = decoder.Token()
	}
	document := etree.NewDocument()
	if err == io.EOF {
		err = document.ReadFromString(f.Text)
	}
	if err != nil {
		return fmt.Errorf("it is not well-formed XML: %w", err)
	}
	f.Root = document.Root()
	if f.Root == nil {
		return errors.New("it holds no XML: a model is a URDF, xacro, SDF or MJCF file")
	}
	return nil
}

// text returns the trimmed text at path below e, or "" if there is none.
func text(e *etree.Element, path string) string {
	if found := e.FindElement(path); found != nil {
		return strings.TrimSpace(found.Text())
	}
	return ""
}

// attribute returns the trimmed attribute of the element at path below e, or "" if there is none.
func attribute(e *etree.Element, path, key string) string {
	if found := e.FindElement(path); found != nil {
		return strings.TrimSpace(found.SelectAttrValue(key, ""))
	}
	return ""
}

func nameOf(e *etree.Element) string { return attribute(e, ".", "name") }

func isTrue(word string) bool  { return word == "1" || strings.EqualFold(word, "true") }
func isFalse(word string) bool { return word == "0" || strings.EqualFold(word, "false") }

// A reader reads the values in one named element, and remembers the first that was wrong.
type reader struct {
	*etree.Element
	err error
}

func (r *reader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%s %q: %s", r.Tag, nameOf(r.Element), fmt.Sprintf(format, args...))
	}
}

// numbers reads as many numbers as there are defaults. place is "path" for an element's text, or "path@attribute".
func (r *reader) numbers(place string, defaults ...float64) []float64 {
	var written string
	if path, key, found := strings.Cut(place, "@"); found && !strings.HasSuffix(path, "[") { // [@ starts a filter
		written = attribute(r.Element, path, key)
	} else {
		written = text(r.Element, place)
	}
	if written == "" {
		return defaults
	}
	var values []float64
	fields := strings.Fields(written)
	for _, field := range fields {
		// Only a limit may be infinite. Past 1e15, squares and sums lose all meaning.
		value, err := strconv.ParseFloat(field, 64)
		if err == nil && !math.IsNaN(value) && (math.Abs(value) < 1e15 || strings.Contains(place, "limit")) {
			values = append(values, value)
		}
	}
	if len(values) != len(fields) || len(values) != len(defaults) {
		wanted := "a finite number"
		if len(defaults) > 1 {
			wanted = fmt.Sprintf("%d finite numbers between spaces", len(defaults))
		}
		if strings.Contains(written, ",") {
			wanted += ", with decimal points and no commas"
		}
		r.failf("%s is %q, and must be %s", strings.ReplaceAll(place, "@", " "), written, wanted)
		return defaults
	}
	return values
}

func (r *reader) number(place string, fallback float64) float64 { return r.numbers(place, fallback)[0] }

func (r *reader) vector(place string, fallback r3.Vec) r3.Vec {
	return vectorOf(r.numbers(place, fallback.X, fallback.Y, fallback.Z))
}

func vectorOf(v []float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }

// rotation scales the quaternion x y z w, which was read at path, to unit length.
func (r *reader) rotation(path string, v []float64) r3.Rotation {
	turn := quat.Number{Imag: v[0], Jmag: v[1], Kmag: v[2], Real: v[3]}
	if turn == (quat.Number{}) {
		r.failf("the quaternion in %s is 0 0 0 0, and must be a rotation", path)
	}
	return r3.Rotation(quat.Scale(1/quat.Abs(turn), turn))
}

// direction reads a vector and scales it to unit length.
func (r *reader) direction(place string, fallback r3.Vec) r3.Vec {
	v := r.vector(place, fallback)
	if r3.Norm(v) == 0 {
		r.failf("%s is 0 0 0, and must give a direction", strings.ReplaceAll(place, "@", " "))
		return fallback
	}
	return r3.Unit(v)
}

// inertia reads the tensor whose entries are at prefix+"ixx" and so on, given in frame, into body.
func (r *reader) inertia(body *Body, frame Pose, prefix string, diagonal float64) {
	xx, yy, zz := r.number(prefix+"ixx", diagonal), r.number(prefix+"iyy", diagonal), r.number(prefix+"izz", diagonal)
	xy, xz, yz := r.number(prefix+"ixy", 0), r.number(prefix+"ixz", 0), r.number(prefix+"iyz", 0)
	body.setInertia(frame, mat.NewSymDense(3, []float64{xx, xy, xz, xy, yy, yz, xz, yz, zz}))
}
