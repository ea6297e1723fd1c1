package throttle

import (
	"strconv"
	"testing"
	"time"
)

func TestAFloodIsThinnedButNeverSilenced(t *testing.T) {
	var same, varied Throttle
	var repeats, others int
	for ms := range 12000 {
		now := time.UnixMilli(int64(ms))
		if same.allowsAt("again", now) {
			repeats++
		}
		if varied.allowsAt(strconv.Itoa(ms), now) {
			others++
		}
	}
	if repeats != 3 || others != 3*32 {
		t.Errorf("in 12 s it allowed one complaint %d times, and %d different ones", repeats, others)
	}
}
