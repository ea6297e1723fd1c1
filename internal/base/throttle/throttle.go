// Package throttle thins out complaints that may recur at a high rate.
package throttle

import (
	"maps"
	"sync"
	"time"
)

const (
	repeatAfter   = 5 * time.Second // the same complaint
	maxComplaints = 32              // different ones in that time
)

// Throttle remembers recent complaints. Its zero value has heard none. Any goroutine may use it.
type Throttle struct {
	mutex  sync.Mutex
	recent map[string]time.Time
}

// Allows reports whether a complaint should be logged now.
func (t *Throttle) Allows(text string) bool { return t.allowsAt(text, time.Now()) }

func (t *Throttle) allowsAt(text string, now time.Time) bool {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	maps.DeleteFunc(t.recent, func(_ string, at time.Time) bool { return now.Sub(at) >= repeatAfter })
	_, known := t.recent[text]
	if known || len(t.recent) >= maxComplaints {
		return false
	}
	if t.recent == nil {
		t.recent = map[string]time.Time{}
	}
	t.recent[text] = now
	return true
}
