// Package memory says how much more memory the process may take. Go cannot recover from running out.
package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/debug"
	"strconv"
	"strings"
)

// Available returns the least that GOMEMLIMIT and, on Linux, the machine, the container and ulimit leave, in bytes.
func Available() int64 { return min(debug.SetMemoryLimit(-1), available(os.DirFS("/"))) }

func available(root fs.FS) int64 {
	const kB = 1024
	least := int64(math.MaxInt64)
	if free, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
		swap, _ := number(root, "proc/meminfo", "SwapFree:")
		least = (free + swap) * kB
	}
	for limitName, useName := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} {
		if limit, ok := number(root, "proc/self/limits", limitName); ok {
			used, _ := number(root, "proc/self/status", useName)
			least = min(least, limit-used*kB)
		}
	}
	// A control group's own count of use includes cached files, which give way. So only this process is counted.
	used, _ := number(root, "proc/self/status", "VmRSS:")
	for _, file := range groupLimits(root) {
		if limit, ok := number(root, file, ""); ok {
			least = min(least, limit-used*kB)
		}
	}
	return max(least, 0)
}

// groupLimits lists the files that may limit this process's control group, or one above it.
func groupLimits(root fs.FS) []string {
	files := []string{"sys/fs/cgroup/memory.max", "sys/fs/cgroup/memory/memory.limit_in_bytes"}
	for group := word(root, "proc/self/cgroup", "0::"); path.IsAbs(group) && group != "/"; group = path.Dir(group) {
		files = append(files, path.Join("sys/fs/cgroup", group, "memory.max"))
	}
	return files
}

// number is false for an absent file, and for "max" or "unlimited".
func number(root fs.FS, file, label string) (int64, bool) {
	value, err := strconv.ParseInt(word(root, file, label), 10, 64)
	return value, err == nil
}

// word returns the first word after a label that starts a line.
func word(root fs.FS, file, label string) string {
	text, _ := fs.ReadFile(root, file)
	for line := range strings.Lines(string(text)) {
		rest, found := strings.CutPrefix(line, label)
		if words := strings.Fields(rest); found && len(words) > 0 {
			return words[0]
		}
	}
	return ""
}
