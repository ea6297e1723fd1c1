package animation

import (
	"bytes"
	"image"
	"image/gif"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/sim/systems"
)

// rod turns about the origin, from straight up towards a horizontal direction.
type rod struct {
	core.System
	towards r3.Vec
}

func (r rod) Pose(x []float64) systems.Skeleton {
	tip := r3.Add(r3.Scale(math.Sin(x[0]), r.towards), r3.Vec{Z: math.Cos(x[0])})
	return systems.Skeleton{Limbs: []systems.Limb{{Ends: []r3.Vec{tip}, Last: true}}, Gravity: r3.Vec{Z: -9.81}}
}

// rise turns from hanging to upright in 4 s, and then rests for 6 s.
func rise(t *testing.T, system core.System) *gif.GIF {
	p, err := core.ParseProblem([]byte(`{states: [{name: a, periodic: true}], inputs: [{name: u, weight: 1}], cost: 0, period: 0.01, system: {command: [none]}}`), "rod.yaml")
	if err != nil {
		t.Fatal(err)
	}
	run := &core.Outcome{}
	for k := range 1000 {
		run.Times, run.Inputs = append(run.Times, 0.01*float64(k)), append(run.Inputs, []float64{0})
		run.States = append(run.States, []float64{math.Pi * max(0, 1-float64(k)/400)})
	}
	file, err := GIF(t.Context(), p, system, []float64{0}, run)
	if err != nil {
		t.Fatal(err)
	}
	film, err := gif.DecodeAll(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return film
}

// blueBox plays the film up to a frame, and returns the box round its blue pixels.
func blueBox(film *gif.GIF, frame int) (box image.Rectangle) {
	screen := image.NewPaletted(film.Image[0].Rect, film.Image[0].Palette)
	for _, picture := range film.Image[:frame+1] {
		for k, index := range picture.Pix {
			if index != unchanged {
				screen.Pix[k] = index
			}
		}
	}
	for k := range width * height {
		if x, y := k%width, k/width; screen.At(x, y) == hue.Blue {
			box = box.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	return box
}

func TestRodRisesInRealTime(t *testing.T) {
	for name, system := range map[string]core.System{
		"along x": rod{towards: r3.Vec{X: 1}}, "along y": rod{towards: r3.Vec{Y: 1}}, "on a dial": nil,
	} {
		film := rise(t, system)
		if seconds := float64(len(film.Image)*film.Delay[0]) / 100; seconds < 4 || seconds > 5.5 {
			t.Errorf("%s: it lasts %g s, for a motion of 4 s", name, seconds)
		}
		down, level, up := blueBox(film, 0), blueBox(film, 50), blueBox(film, len(film.Image)-1)
		if down.Min.Y < up.Max.Y-12 || up.Dy() < 80 || level.Dy() > 25 || math.Abs(float64(level.Dx()-up.Dy())) > 4 {
			t.Errorf("%s: the rod is at %v, %v and %v; it should hang, be level after 2 s, and stand", name, down, level, up)
		}
	}
}
