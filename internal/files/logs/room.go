package logs

import (
	"fmt"
	"runtime"
)

// room counts the numbers that are kept, so that logs too large for memory end in an error and not in a crash.
type room struct {
	limit, used int64
	available   int64 // bytes
}

func newRoom(available int64) *room {
	usable := max(available-reservedBytes, available/8)
	return &room{limit: min(maxNumbers, usable/bytesPerNumber), available: available}
}

func (r *room) take(numbers int) error {
	r.used += int64(numbers)
	switch {
	case r.used <= r.limit:
		return nil
	case r.limit == maxNumbers:
		return fmt.Errorf("the logs are over the limit of %d million numbers; leave some out", maxNumbers/1_000_000)
	}
	return fmt.Errorf("the logs are too large for the %d MB of memory that is free, which holds %.2g million numbers; use fewer or shorter logs, or a machine with more memory",
		r.available>>20, float64(r.limit)/1e6)
}

// collectAfter keeps garbage from doubling the memory of a long log, as it would at
// the collector's own pace. Columns hold no pointers, so a collection is quick.
func collectAfter(rows int) {
	if rows >= manyRows {
		runtime.GC()
	}
}
