// Package cputime tells a thread that is slow from one that is kept waiting.
package cputime

import "time"

// Thread returns the processor time that the calling thread has used. The goroutine must be locked to it.
// On other systems than Linux it follows the wall clock.
func Thread() time.Duration { return thread() }
