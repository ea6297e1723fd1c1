package logs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/khjb/khjb/internal/files/bag"
)

// bagReader reads a bag in one pass. It keeps every field that could be a signal, and chooses afterwards.
type bagReader struct {
	*reader
	*reporter
	wanted []signal // the states, and then the inputs
	topics []*topic

	// Times count from the first of their kind, in nanoseconds, as a float64 holds an epoch to 0.2 µs only.
	first, firstStamp int64

	shift  float64 // seconds added to receipts, so that they still rise after the recorder's clock restarts
	latest float64
	begun  bool
}

// topic holds what has been read of one topic.
type topic struct {
	bag.Topic
	layout *bag.Type
	fault  error // why it has no layout

	names, seconds, nanoseconds *bag.Field // of the joints and of the stamp, or nil
	joints                      []string   // in its first message
	feeds                       []*feed

	received []float64 // in seconds from the bag's first receipt
	stamps   []float64 // in seconds from the bag's first stamp; NaN where none is set
	damaged  skipped
}

func (r *reader) readBag(ctx context.Context, path string) (*log, error) {
	b := &bagReader{reader: r, reporter: newReporter(path, r.notify), wanted: signals(r.spec, false)[1:]}
	files := bag.Reader{
		Subscribe: b.subscribe,
		Notify:    func(file, note string) { b.reporter.notify(file + ": " + note) },
	}
	if err := files.Read(ctx, path); err != nil {
		return nil, err
	}
	if len(b.topics) == 0 {
		return nil, b.errorf(0, "holds no topics; record it again")
	}
	l := &log{reporter: b.reporter, spec: r.spec}
	feeds, err := b.choose(l)
	if err != nil {
		return nil, err
	}
	b.fill(l, feeds)
	return l, nil
}

func (b *bagReader) subscribe(described bag.Topic) (bag.Handler, error) {
	k := slices.IndexFunc(b.topics, func(t *topic) bool { return t.Name == described.Name && t.Type == described.Type })
	if k == absent {
		if len(b.topics) == maxTopics {
			return nil, fmt.Errorf("has more than the limit of %d topics; record fewer", maxTopics)
		}
		k, b.topics = len(b.topics), append(b.topics, &topic{Topic: described})
		b.findFeeds(b.topics[k])
	}
	t := b.topics[k]
	if len(t.feeds) == 0 {
		return nil, nil
	}
	return func(nanoseconds int64, data []byte) error { return b.take(t, nanoseconds, data) }, nil
}

func (b *bagReader) take(t *topic, nanoseconds int64, data []byte) error {
	if !b.begun {
		b.first, b.begun = nanoseconds, true
	}
	if t.names != nil && t.joints == nil {
		t.joints = t.names.Strings(data)
	}
	count := len(t.received)
	stamp, fault := b.stamp(t, data)
	for _, f := range t.feeds {
		value, err := f.read(data)
		f.values, fault = append(f.values[:count], value), cmp.Or(fault, err)
	}
	if fault != nil {
		t.damaged.add(fault)
		for _, f := range t.feeds {
			f.values = f.values[:count]
		}
		return nil
	}
	received := float64(nanoseconds-b.first)/1e9 + b.shift
	if count > 0 && received < t.received[count-1]-restartJump {
		const gap = 10 * restartJump // so that nothing is held across it
		b.shift, received = b.shift+b.latest+gap-received, b.latest+gap
	}
	t.received, t.stamps, b.latest = append(t.received, received), append(t.stamps, stamp), max(b.latest, received)
	if count%manyRows == 0 {
		collectAfter(count)
	}
	return b.room.take(2 + len(t.feeds))
}

// stamp is NaN for a message that has none, or leaves it at zero.
func (b *bagReader) stamp(t *topic, data []byte) (float64, error) {
	if t.seconds == nil || t.nanoseconds == nil {
		return math.NaN(), nil
	}
	seconds, _, secondsErr := t.seconds.Number(data, 0)
	nanoseconds, _, err := t.nanoseconds.Number(data, 0)
	if !(math.Abs(seconds) < 1<<32 && math.Abs(nanoseconds) < 1<<32) || seconds == 0 && nanoseconds == 0 {
		return math.NaN(), cmp.Or(secondsErr, err)
	}
	stamp := int64(seconds)*1e9 + int64(nanoseconds)
	if b.firstStamp == 0 {
		b.firstStamp = stamp
	}
	return float64(stamp-b.firstStamp) / 1e9, cmp.Or(secondsErr, err)
}
