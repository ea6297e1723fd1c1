package bag

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
)

var errRecord = errors.New("a record is malformed")

// record reads the fields of one MCAP record, and remembers the first failure.
type record struct {
	from *bufio.Reader
	left int64
	err  error
}

func nextRecord(from *bufio.Reader) (op byte, r record, err error) {
	op, err = from.ReadByte()
	if err != nil {
		return 0, r, err
	}
	r = record{from: from, left: 8}
	r.left = int64(r.number(8))
	switch {
	case op == opInvalid: // A power cut leaves zeros.
		r.err = io.ErrUnexpectedEOF
	case r.left < 0:
		r.err = errRecord
	}
	return op, r, r.err
}

func (r *record) Read(dst []byte) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	n, err := r.from.Read(dst[:min(int64(len(dst)), r.left)])
	r.left -= int64(n)
	return n, unexpected(err)
}

func unexpected(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

// appendBytes appends the next size bytes.
func (r *record) appendBytes(dst []byte, size int64) []byte {
	if r.err == nil && size > r.left {
		r.err = errRecord
	}
	if r.err != nil {
		return dst
	}
	dst = slices.Grow(dst, int(size))
	_, r.err = io.ReadFull(r, dst[len(dst):len(dst)+int(size)])
	return dst[:len(dst)+int(size)]
}

func (r *record) number(size int64) uint64 {
	var word [8]byte
	r.appendBytes(word[:0], size)
	return binary.LittleEndian.Uint64(word[:])
}

func (r *record) text() string {
	size := int64(r.number(4))
	if r.err == nil && size > maxMessageBytes {
		r.err = errRecord
	}
	return string(r.appendBytes(nil, size))
}

// finish skips the rest, where later versions may add fields.
func (r *record) finish() error {
	for r.err == nil && r.left > 0 {
		skipped, err := r.from.Discard(int(min(r.left, math.MaxInt32)))
		r.left, r.err = r.left-int64(skipped), unexpected(err)
	}
	return r.err
}
