package bag

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
)

var (
	errShort    = errors.New("the message is shorter than its definition")
	errEncoding = errors.New("the message is not plain CDR")
	errWideText = errors.New("a wstring comes before the field")
)

// cursor walks a message in CDR, where each number is aligned to its own size from the end of a 4-byte header.
// It remembers the first failure, after which it stands still.
type cursor struct {
	data  []byte
	at    int
	order binary.ByteOrder
	err   error
}

func newCursor(message []byte) cursor {
	const headerSize = 4
	switch {
	case len(message) < headerSize || message[0] != 0 || message[1] > 1:
		return cursor{order: binary.BigEndian, err: errEncoding}
	case message[1] == 0:
		return cursor{data: message[headerSize:], order: binary.BigEndian}
	}
	return cursor{data: message[headerSize:], order: binary.LittleEndian}
}

// take returns count values of a size, or nil. An empty array is not aligned.
func (c *cursor) take(size, count int) []byte {
	if c.err != nil || count == 0 {
		return nil
	}
	from := (c.at + size - 1) / size * size
	if from > len(c.data) || count < 0 || count > (len(c.data)-from)/size {
		c.err = errShort
		return nil
	}
	c.at = from + size*count
	return c.data[from:c.at]
}

func (c *cursor) bits(size int) uint64 {
	switch word := c.take(size, 1); len(word) {
	case 1:
		return uint64(word[0])
	case 2:
		return uint64(c.order.Uint16(word))
	case 4:
		return uint64(c.order.Uint32(word))
	case 8:
		return c.order.Uint64(word)
	}
	return 0
}

func (c *cursor) number(t *Type) float64 {
	switch bits, spare := c.bits(t.size), 64-8*t.size; {
	case t.kind == unsigned:
		return float64(bits)
	case t.kind == signed:
		return float64(int64(bits) << spare >> spare)
	case t.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	default:
		return math.Float64frombits(bits)
	}
}

func (c *cursor) text() []byte { return bytes.TrimSuffix(c.take(1, int(c.bits(4))), []byte{0}) }

// count returns how many values a member has, and passes a sequence's length.
func (c *cursor) count(m member) int {
	if m.count == sequence {
		return int(c.bits(4))
	}
	return max(m.count, 1)
}

// skip passes count values. Each takes at least a byte, so the work is bounded by the message's size.
func (c *cursor) skip(t *Type, count int) {
	if t.size > 0 {
		c.take(t.size, count)
		return
	}
	for ; count > 0 && c.err == nil; count-- {
		switch {
		case t.kind == text:
			c.text()
		case t.kind == wideText:
			if c.bits(4) > 0 {
				c.err = errWideText
			}
		case len(t.members) == 0:
			c.take(1, 1) // ROS gives an empty message one byte.
		}
		for _, m := range t.members {
			c.skip(m.Type, c.count(m))
		}
	}
}
