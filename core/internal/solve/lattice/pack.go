package lattice

import (
	"bufio"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"errors"
	"io"
	"math"
)

const mantissaBits = 23 // of a float32

var errPacked = errors.New("the packed value function does not match its lattice")

// Arrays points to what a file stores in binary.
func (v *Value) Arrays() []any {
	if v.Dropped > 0 {
		return []any{&v.Packed}
	}
	return []any{&v.Data}
}

// Pack rounds a large lattice's values, and compresses them to about a byte each. With k centres along an
// axis, interpolation is wrong by about 1/k² of V, so the bits of the mantissa beyond that are dropped.
func (v *Value) Pack() {
	longest := 0
	for _, axis := range v.Axes {
		longest = max(longest, len(axis.Knots))
	}
	dropped := mantissaBits - max(leastBits, int(math.Round(2*math.Log2(float64(longest)))))
	if len(v.Data) < leastPacked || dropped < 1 {
		return
	}
	v.Dropped = dropped
	residuals := make([]byte, 0, len(v.Data)*5/4)
	for i, value := range v.Data {
		v.Data[i] = math.Float32frombits((math.Float32bits(value) + 1<<(dropped-1)) >> dropped << dropped)
		residuals = binary.AppendVarint(residuals, v.code(i)-v.predict(i))
	}
	var packed bytes.Buffer
	writer, _ := flate.NewWriter(&packed, flate.HuffmanOnly) // The level is valid, and a buffer cannot fail.
	_, _ = writer.Write(residuals)
	_ = writer.Close()
	v.Packed = packed.Bytes()
}

func (v *Value) unpack() error {
	// A centre takes at least a bit, which bounds what a damaged file can ask for.
	if v.Dropped >= mantissaBits || Centres(v.Axes) > 8*float64(len(v.Packed)) {
		return errPacked
	}
	reader := bufio.NewReader(flate.NewReader(bytes.NewReader(v.Packed)))
	v.Data = make([]float32, int(Centres(v.Axes)))
	for i := range v.Data {
		residual, err := binary.ReadVarint(reader)
		v.Data[i] = math.Float32frombits(uint32(residual+v.predict(i)) << v.Dropped)
		if err != nil || v.Data[i]-v.Data[i] != 0 {
			return errPacked
		}
	}
	if _, err := reader.ReadByte(); err != io.EOF {
		return errPacked
	}
	return nil
}

// code is the bits that are kept of a centre's value.
func (v *Value) code(i int) int64 { return int64(math.Float32bits(v.Data[i]) >> v.Dropped) }

// predict completes the parallelogram of three earlier centres, in the plane of the last two axes.
func (v *Value) predict(i int) int64 {
	row := len(v.Axes[len(v.Axes)-1].Knots)
	if i <= row {
		return 0
	}
	return v.code(i-1) + v.code(i-row) - v.code(i-row-1)
}
