package memory

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	root := fstest.MapFS{}
	for _, c := range []struct {
		file, text string
		want       int64
	}{
		{"proc/self/status", "VmSize:\t 30 kB\nVmRSS:\t 10 kB\nVmData:\t 20 kB\n", math.MaxInt64},
		{"proc/meminfo", "MemTotal: 9999 kB\nMemAvailable: 900 kB\nSwapFree: 100 kB\n", 1000 << 10},
		{"sys/fs/cgroup/memory.max", "max\n", 1000 << 10},
		{"sys/fs/cgroup/user/memory.max", "512000\n", 1000 << 10},
		{"proc/self/cgroup", "0::/user/job\n", 490 << 10},
		{"proc/self/limits", "Max data size   unlimited unlimited\nMax address space   102400 unlimited\n", 70 << 10},
	} {
		root[c.file] = &fstest.MapFile{Data: []byte(c.text)}
		if got := available(root); got != c.want {
			t.Errorf("with %s: %d bytes, want %d", c.file, got, c.want)
		}
	}
}
