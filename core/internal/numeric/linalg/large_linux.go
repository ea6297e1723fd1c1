package linalg

import "golang.org/x/sys/unix"

// adviseHuge takes memory that starts on a page, as Go's large allocations do. It is only advice, so a refusal is
// no fault.
func adviseHuge(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
