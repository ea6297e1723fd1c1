// Package hue holds the colours of khjb's pictures.
package hue

import "image/color"

// These are Okabe and Ito's, which colour-blind readers can tell apart.
var (
	Blue       = color.RGBA{0, 114, 178, 255}
	Sky        = color.RGBA{86, 180, 233, 255}
	Green      = color.RGBA{0, 158, 115, 255}
	Orange     = color.RGBA{230, 159, 0, 255}
	Vermillion = color.RGBA{213, 94, 0, 255}
	Purple     = color.RGBA{204, 121, 167, 255}
)

// The neutral colours, from light to dark.
var (
	Paper = color.RGBA{255, 255, 255, 255}
	Faint = color.RGBA{200, 204, 210, 255}
	Grey  = color.RGBA{140, 140, 140, 255}
	Ink   = color.RGBA{35, 38, 44, 255}
)

// Blend goes a share of the way from a to b.
func Blend(a, b color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a)) + 0.5) }
	return color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}
