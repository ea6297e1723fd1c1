//go:build !amd64 || noasm

package lattice

var interpolate, minimise = interpolatePlain, minimisePlain
