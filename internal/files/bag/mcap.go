package bag

import (
	"bufio"
	"cmp"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// The records of https://mcap.dev/spec that hold or describe messages.
// The indexes are not used: they come last, so a crash leaves none.
const (
	opInvalid = 0x00
	opFooter  = 0x02
	opSchema  = 0x03
	opChannel = 0x04
	opMessage = 0x05
	opChunk   = 0x06
	opDataEnd = 0x0f
)

// mcapFile is the state of reading one MCAP file from its start.
type mcapFile struct {
	*Reader
	schemas  map[uint16]Topic
	channels map[uint16]channel
	defined  int64 // bytes of schemas and channels

	pending []message // of the current chunk
	data    []byte    // of the pending messages, end to end

	chunk *bufio.Reader
	zstd  *zstd.Decoder
	lz4   *lz4.Reader
}

type channel struct {
	topic  string
	handle Handler
}

type message struct {
	handle      Handler
	nanoseconds int64
	size        int
}

func (r *Reader) readMCAP(stream *bufio.Reader) error {
	f := &mcapFile{
		Reader: r, schemas: map[uint16]Topic{}, channels: map[uint16]channel{},
		chunk: bufio.NewReaderSize(nil, 1<<16), lz4: lz4.NewReader(nil),
	}
	var err error
	f.zstd, err = newUnpacker(nil)
	if err != nil {
		return err
	}
	defer f.zstd.Close()
	_, _ = stream.Discard(len(mcapMagic)) // The caller has seen it.
	err = f.readRecords(stream)
	if isRefusal(err) {
		return err
	}
	return cmp.Or(f.deliver(), err)
}

// readRecords delivers a record's messages once the next record has begun.
func (f *mcapFile) readRecords(stream *bufio.Reader) error {
	for {
		op, body, err := nextRecord(stream)
		if op == opInvalid && err != io.EOF { // The zeros may have begun inside the last message.
			f.pending = f.pending[:max(0, len(f.pending)-1)]
		}
		if err != nil || op == opDataEnd || op == opFooter {
			return err
		}
		err = f.deliver()
		if err == nil && op == opChunk {
			err = f.readChunk(&body)
		} else if err == nil {
			err = f.readRecord(op, &body)
		}
		if err != nil {
			return err
		}
	}
}

func (f *mcapFile) readRecord(op byte, body *record) error {
	if op == opMessage {
		return f.readMessage(body)
	} else if op != opSchema && op != opChannel {
		return body.finish()
	}
	id, size := uint16(body.number(2)), body.left
	_, isSchema := f.schemas[id]
	_, isChannel := f.channels[id]
	if op == opSchema && isSchema || op == opChannel && isChannel {
		return body.finish()
	}
	if size > maxMessageBytes {
		return errRecord
	}
	f.defined += size
	if f.defined > maxDefinitionBytes {
		return refusal{fmt.Errorf("its message definitions are over the limit of %d MB; record fewer topics", maxDefinitionBytes>>20)}
	}
	if op == opSchema {
		return f.readSchema(id, body)
	}
	return f.readChannel(id, body)
}

func (f *mcapFile) readSchema(id uint16, body *record) error {
	schema := Topic{Type: body.text()}
	if encoding, definition := body.text(), body.text(); encoding == "ros2msg" {
		schema.Definition = definition
	}
	if body.finish() == nil {
		f.schemas[id] = schema
	}
	return body.err
}

func (f *mcapFile) readChannel(id uint16, body *record) error {
	topic := f.schemas[uint16(body.number(2))]
	topic.Name, topic.Encoding = body.text(), body.text()
	if err := body.finish(); err != nil {
		return err
	}
	handle, err := f.subscribe(topic)
	f.channels[id] = channel{topic.Name, handle}
	return err
}

func (f *mcapFile) readMessage(body *record) error {
	channel := f.channels[uint16(body.number(2))]
	if channel.handle == nil {
		return body.finish()
	}
	_, received, _ := body.number(4), body.number(8), body.number(8) // the sequence, and the time of publishing
	size := body.left
	if body.err == nil && size > maxMessageBytes {
		// Only a record that is really there is too large. Otherwise its length is damaged.
		if body.finish() == nil {
			return errTooLarge(channel.topic)
		}
	}
	data := body.appendBytes(f.data, size)
	if body.err != nil {
		return body.err
	}
	f.data, f.pending = data, append(f.pending, message{channel.handle, int64(received), int(size)})
	const overhead = 24 // of one pending message
	if len(f.data)+overhead*len(f.pending) > maxPendingBytes {
		return f.deliver()
	}
	return nil
}

func (f *mcapFile) deliver() error {
	pending, data := f.pending, f.data
	f.pending, f.data = pending[:0], data[:0]
	for _, m := range pending {
		if err := m.handle(m.nanoseconds, data[:m.size]); err != nil {
			return err
		}
		data = data[m.size:]
	}
	return nil
}

// readChunk unpacks as it goes, so a chunk of any size fits in memory. A damaged chunk is left out,
// and one that is cut short gives the messages before the cut.
func (f *mcapFile) readChunk(body *record) error {
	_, _, size := body.number(8), body.number(8), int64(body.number(8)) // the first and the last time
	checksum, compression, packedSize := uint32(body.number(4)), body.text(), int64(body.number(8))
	if body.err != nil {
		return body.err
	}
	packed := io.LimitReader(body, packedSize)
	unpacked := packed
	switch compression {
	case "":
	case "zstd":
		unpacked = f.zstd
		_ = f.zstd.Reset(packed) // It fails only once closed.
	case "lz4":
		unpacked = f.lz4
		f.lz4.Reset(packed)
	default:
		return refusal{fmt.Errorf("is compressed with %.20q, and khjb reads zstd and lz4; rewrite it with ros2 bag convert", compression)}
	}
	sum, rest := crc32.NewIEEE(), &io.LimitedReader{R: unpacked, N: size}
	f.chunk.Reset(io.TeeReader(rest, sum))
	err := f.readChunked()
	if isRefusal(err) {
		return err
	} else if body.finish() != nil {
		return body.err
	}
	if err != io.EOF || rest.N != 0 || checksum != 0 && checksum != sum.Sum32() {
		f.pending, f.data = f.pending[:0], f.data[:0]
		f.damaged++
	}
	return nil
}

// readChunked returns io.EOF at the end of a whole chunk.
func (f *mcapFile) readChunked() error {
	for {
		op, body, err := nextRecord(f.chunk)
		if err == nil {
			err = f.readRecord(op, &body)
		}
		if err != nil {
			return err
		}
	}
}
