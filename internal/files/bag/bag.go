// Package bag streams the messages of a ROS 2 bag, without ROS.
//
// A program that reads .db3 files imports modernc.org/sqlite for its driver. This package does not,
// because it is slow to compile and many tests need only text logs.
package bag

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/zstd"
)

// The limits bound memory whatever a file claims about itself.
const (
	maxMessageBytes    = 16 << 20  // of a message that is wanted; others have no limit
	maxDefinitionBytes = 64 << 20  // of all the schemas and channels of one file
	maxPendingBytes    = 16 << 20  // of wanted messages that wait for their chunk's checksum
	maxWindowBytes     = 128 << 20 // zstd's history; its highest level needs this much
	maxUnpackedBytes   = 256 << 30 // of the temporary copy of a compressed .db3
	maxDepth           = 32        // of messages inside messages
)

// The first bytes of each format.
const (
	mcapMagic   = "\x89MCAP0\r\n"
	sqliteMagic = "SQLite format 3\x00"
	zstdMagic   = "\x28\xb5\x2f\xfd"
)

// Topic describes the messages of one topic.
type Topic struct {
	Name       string
	Type       string // as in sensor_msgs/msg/JointState
	Encoding   string // cdr, from ROS 2
	Definition string // the .msg text with those that it uses, or empty
}

// Handler takes one message, with the time at which the recorder received it. It must not keep data.
type Handler func(nanoseconds int64, data []byte) error

// Reader reads bags. Both of its fields must be set.
type Reader struct {
	// Subscribe returns nil for a topic that is not wanted. It may be called several times for one topic.
	Subscribe func(Topic) (Handler, error)
	// Notify hears of whatever is missing or damaged.
	Notify func(path, note string)

	unpacker *zstd.Decoder // of single messages
	unpacked []byte
	damaged  int // chunks of the current file
}

// refusal is an error that ends the reading. After any other, what was read so far stands.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

func isRefusal(err error) bool { return errors.As(err, new(refusal)) }

// Read passes on the messages of a bag's folder, or of one of its files, in the order in which they were written.
func (r *Reader) Read(ctx context.Context, path string) error {
	files, err := r.list(path)
	if err != nil {
		return err
	}
	r.unpacker, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxMessageBytes))
	if err != nil {
		return err
	}
	defer r.unpacker.Close()
	for _, file := range files {
		r.damaged = 0
		err := r.readFile(ctx, file)
		if r.damaged > 0 {
			r.Notify(file, fmt.Sprintf("damaged chunks are left out (%d of them)", r.damaged))
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case isRefusal(err):
			return fmt.Errorf("%s: %w", file, err)
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			r.Notify(file, "is cut short, as by a crash; the messages before the cut are used")
		case err != nil:
			r.Notify(file, fmt.Sprintf("is cut short or damaged (%v); the messages before that place are used", err))
		}
	}
	return nil
}

func (r *Reader) readFile(ctx context.Context, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return refusal{errors.Unwrap(err)}
	}
	defer file.Close()
	stream := newStream(ctx, file)
	packed := startsWith(stream, zstdMagic)
	if packed {
		unpacker, err := newUnpacker(stream)
		if err != nil {
			return err
		}
		defer unpacker.Close()
		stream = newStream(ctx, unpacker)
	}
	switch head, err := stream.Peek(len(sqliteMagic)); {
	case startsWith(stream, mcapMagic):
		return r.readMCAP(stream)
	case startsWith(stream, sqliteMagic) && packed:
		return r.readPackedSQLite(ctx, stream)
	case startsWith(stream, sqliteMagic):
		return r.readSQLite(ctx, path)
	case err != nil:
		return err
	case len(bytes.Trim(head, "\x00")) == 0:
		return io.ErrUnexpectedEOF
	case packed:
		return refusal{errors.New("is compressed, and is not a bag; unpack it with unzstd")}
	}
	return refusal{errors.New("is neither MCAP nor SQLite, so it is not a ROS 2 bag")}
}

func (r *Reader) subscribe(topic Topic) (Handler, error) {
	handle, err := r.Subscribe(topic)
	if err != nil {
		return nil, refusal{err}
	} else if handle == nil {
		return nil, nil
	}
	return func(nanoseconds int64, data []byte) error {
		// --compression-mode message packs each one. CDR starts with a zero, so they cannot be confused.
		if bytes.HasPrefix(data, []byte(zstdMagic)) {
			unpacked, err := r.unpacker.DecodeAll(data, r.unpacked[:0])
			if err == nil {
				r.unpacked, data = unpacked, unpacked
			}
		}
		if err := handle(nanoseconds, data); err != nil {
			return refusal{err}
		}
		return nil
	}, nil
}

func errTooLarge(topic string) error {
	return refusal{fmt.Errorf("a message of %s is over the limit of %d MB; choose another topic", topic, maxMessageBytes>>20)}
}

func newUnpacker(packed io.Reader) (*zstd.Decoder, error) {
	return zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindowBytes))
}

// newStream buffers a reader, and ends it when ctx is cancelled.
func newStream(ctx context.Context, from io.Reader) *bufio.Reader {
	return bufio.NewReaderSize(readerFunc(func(dst []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		return from.Read(dst)
	}), 1<<16)
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(dst []byte) (int, error) { return f(dst) }

func startsWith(stream *bufio.Reader, magic string) bool {
	head, _ := stream.Peek(len(magic))
	return string(head) == magic
}
