package animation

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/gif"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
)

const unchanged = 0 // the transparent entry of the palette

// palette holds the blends that smooth edges make between our few colours.
var palette = func() color.Palette {
	colours, all := []color.RGBA{hue.Paper, hue.Ink, hue.Blue, hue.Orange}, color.Palette{color.Transparent, hue.Faint}
	for i, a := range colours {
		all = append(all, a)
		for _, b := range colours[:i] {
			for k := 1; k < blendSteps; k++ {
				all = append(all, hue.Blend(a, b, float64(k)/blendSteps))
			}
		}
	}
	return all
}()

// A film keeps, of each frame, only the pixels that differ from the one before.
type film struct {
	gif.GIF
	shown   []uint8
	nearest map[color.RGBA]uint8
}

func (f *film) add(picture image.Image) {
	source, frame := picture.(*image.RGBA), image.NewPaletted(picture.Bounds(), palette)
	if f.shown == nil {
		f.shown, f.nearest = make([]uint8, len(frame.Pix)), map[color.RGBA]uint8{}
	}
	last, index := uint32(0), uint8(0)
	for k := range frame.Pix {
		if pixel := binary.LittleEndian.Uint32(source.Pix[4*k:]); pixel != last {
			last, index = pixel, f.index(source.RGBAAt(k%width, k/width))
		}
		if index != f.shown[k] {
			frame.Pix[k], f.shown[k] = index, index
		}
	}
	f.Image = append(f.Image, frame)
	f.Delay = append(f.Delay, frameDelay)
	f.Disposal = append(f.Disposal, gif.DisposalNone)
}

func (f *film) index(pixel color.RGBA) uint8 {
	if _, known := f.nearest[pixel]; !known {
		f.nearest[pixel] = uint8(unchanged + 1 + palette[unchanged+1:].Index(pixel))
	}
	return f.nearest[pixel]
}

func (f *film) encode() ([]byte, error) {
	f.Delay[len(f.Delay)-1] = lastDelay
	f.Config = image.Config{ColorModel: palette, Width: width, Height: height}
	var file bytes.Buffer
	err := gif.EncodeAll(&file, &f.GIF)
	return file.Bytes(), err
}
