package animation

import (
	"image/color"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"git.sr.ht/~sbinet/gg"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
)

func newCanvas() (*gg.Context, error) {
	canvas := gg.NewContext(width, height)
	return canvas, canvas.LoadFontFaceFromBytes(liberationsansregular.TTF, fontSize)
}

// write centres text on y. Its left end is at x if align is 0, and its right end if that is 1.
func write(canvas *gg.Context, text string, x, y, align float64) {
	canvas.SetColor(hue.Ink)
	canvas.DrawStringAnchored(text, x, y, align, 0.4)
}

// fit cuts a name to one line of so many pixels.
func fit(canvas *gg.Context, name string, room float64) string {
	letters := []rune(strings.Join(strings.Fields(name), " "))
	text := string(letters)
	for n := min(len(letters), width); n > 0; n-- {
		if length, _ := canvas.MeasureString(text); length <= room {
			break
		}
		text = string(letters[:n-1]) + "…"
	}
	return text
}

func line(canvas *gg.Context, from, to gg.Point, colour color.Color, thickness float64) {
	canvas.SetColor(colour)
	canvas.SetLineWidth(thickness)
	canvas.DrawLine(from.X, from.Y, to.X, to.Y)
	canvas.Stroke()
}

func disc(canvas *gg.Context, at gg.Point, colour color.Color, radius float64) {
	canvas.SetColor(colour)
	canvas.DrawCircle(at.X, at.Y, radius)
	canvas.Fill()
}
