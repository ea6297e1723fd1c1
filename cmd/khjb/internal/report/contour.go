package report

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
)

// A grid holds a function of two states, in rows from the bottom up.
type grid []float64

func newGrid() grid { return make(grid, gridSize*gridSize) }

// at interpolates at shares of the way across and up.
func (g grid) at(across, up float64) float64 {
	column, right := math.Modf(across * (gridSize - 1))
	row, above := math.Modf(up * (gridSize - 1))
	corner := g[int(row)*gridSize+int(column):]
	return (1-above)*((1-right)*corner[0]+right*corner[1]) + above*((1-right)*corner[gridSize]+right*corner[gridSize+1])
}

// span returns the least finite value, and the one that a share of them lie under.
func (g grid) span(share float64) (low, high float64) {
	values := slices.DeleteFunc(slices.Sorted(slices.Values(g)), func(x float64) bool { return !isFinite(x) })
	if len(values) == 0 {
		return 0, 0
	}
	return values[0], values[int(share*float64(len(values)-1))]
}

// bands colours the values between round contour levels. The end bands take in all beyond them.
type bands struct {
	low, step float64
	colours   color.Palette
}

// newBands spreads the bands evenly over a gradient through the stops.
func newBands(low, high float64, stops ...color.RGBA) bands {
	b := bands{step: 1}
	if high > low {
		b.step = roundStep((high - low) / mostBands)
	}
	b.low = b.step * math.Floor(low/b.step+1e-9)
	count := max(1, math.Ceil((high-b.low)/b.step-1e-9))
	for k := range int(count) {
		stop, share := math.Modf((float64(k) + 0.5) / count * float64(len(stops)-1))
		b.colours = append(b.colours, hue.Blend(stops[int(stop)], stops[int(stop)+1], share))
	}
	return b
}

// valueBands follow viridis, which gets lighter all the way.
func valueBands(high float64) bands {
	return newBands(0, high, color.RGBA{68, 1, 84, 255}, color.RGBA{59, 82, 139, 255}, color.RGBA{33, 145, 140, 255},
		color.RGBA{94, 201, 98, 255}, color.RGBA{240, 220, 37, 255})
}

// inputBands are white at zero, and light enough for black lines.
func inputBands(low, high float64) bands {
	cold, warm, largest := hue.Blend(hue.Blue, hue.Sky, 0.4), hue.Blend(hue.Vermillion, hue.Orange, 0.4),
		max(-low, high)
	if low >= 0 {
		return newBands(0, high, hue.Paper, warm)
	}
	return newBands(-largest, largest, cold, hue.Paper, warm)
}

// picture returns filled contours. Pixels keep the page small: outlines of a bang-bang policy run to megabytes.
func (b bands) picture(g grid) image.Image {
	picture := image.NewPaletted(image.Rect(0, 0, pictureSize, pictureSize),
		append(slices.Clone(b.colours), color.Transparent))
	for y := range pictureSize {
		for x := range pictureSize {
			band := float64(len(b.colours))
			if value := g.at((float64(x)+0.5)/pictureSize, 1-(float64(y)+0.5)/pictureSize); isFinite(value) {
				band = max(0, min(band-1, math.Floor((value-b.low)/b.step)))
			}
			picture.SetColorIndex(x, y, uint8(band))
		}
	}
	return picture
}

// drawKey draws the colour bar.
func (b bands) drawKey(canvas draw.Canvas) {
	const bandPixels = 32 // enough that a browser's smoothing leaves the edges sharp
	bar := image.NewPaletted(image.Rect(0, 0, bandPixels*len(b.colours), 1), b.colours)
	for x := range bar.Pix {
		bar.Pix[x] = uint8(x / bandPixels)
	}
	p := newChart("", "")
	p.HideY()
	p.Add(backdrop{bar})
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = b.low, b.low+b.step*(float64(len(b.colours))+1e-6), 0, 1
	p.Draw(canvas)
}

// A backdrop fills the axes. plotter.Image would first expand it to true colour.
type backdrop struct{ image.Image }

func (b backdrop) Plot(canvas draw.Canvas, _ *plot.Plot) { canvas.DrawImage(canvas.Rectangle, b.Image) }

// dots returns a picture of points that are given as shares of the way across and up.
func dots(points plotter.XYs) image.Image {
	const radius = 4
	picture := image.NewPaletted(image.Rect(0, 0, pictureSize, pictureSize), color.Palette{color.Gray{246}, hue.Sky})
	for _, point := range points {
		x, y := int(point.X*pictureSize), int((1-point.Y)*pictureSize)
		for dy := -radius; dy <= radius; dy++ {
			for dx := -radius; dx <= radius; dx++ {
				if dx*dx+dy*dy <= radius*radius+1 {
					picture.SetColorIndex(x+dx, y+dy, 1)
				}
			}
		}
	}
	return picture
}
