package replay

import (
	"math"

	"github.com/khjb/khjb/internal/spec/summary"
)

// thin keeps the least and the greatest value of a signal in each bucket, so that no spike is hidden.
func (r *replayer) thin(runs []run, signal int, from, to float64) []summary.Line {
	t := thinner{from: from, width: (to - from) / buckets, latest: math.Inf(-1)}
	for _, run := range runs {
		values := run.Columns[signal]
		if values == nil || run.end() < from || run.start() > to {
			continue
		}
		longest := max(t.width, breakSteps*(run.end()-run.start())/float64(len(values)))
		for row, last := run.rowAt(from), run.rowAt(to); row <= last; row++ {
			value, now := values[row], run.time(row)
			if math.IsNaN(value) {
				continue
			}
			if now-t.latest > longest || row == 0 && now-t.latest > t.width {
				t.flush()
				t.lines = append(t.lines, nil)
			} else if signal < len(r.Spec.States) {
				value = t.value + r.Spec.States[signal].Difference(value, t.value)
			}
			t.add(now, value)
		}
	}
	t.flush()
	return t.lines
}

type thinner struct {
	from, width   float64
	lines         []summary.Line
	latest, value float64 // of the last row

	bucket    int
	filled    bool
	low, high [2]float32
}

func (t *thinner) add(time, value float64) {
	if bucket := int((time - t.from) / t.width); bucket != t.bucket {
		t.flush()
		t.bucket = bucket
	}
	next := point(time-t.from, value)
	if !t.filled || next[1] < t.low[1] {
		t.low = next
	}
	if !t.filled || next[1] > t.high[1] {
		t.high = next
	}
	t.latest, t.value, t.filled = time, value, true
}

func (t *thinner) flush() {
	if !t.filled {
		return
	}
	line, first, second := &t.lines[len(t.lines)-1], t.low, t.high
	if second[0] < first[0] {
		first, second = second, first
	}
	*line, t.filled = append(*line, first), false
	if second != first {
		*line = append(*line, second)
	}
}

// point is finite, as JSON needs.
func point(time, value float64) [2]float32 {
	const largest = 1e30
	return [2]float32{float32(time), float32(max(-largest, min(largest, value)))}
}
