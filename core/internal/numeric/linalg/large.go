package linalg

import "unsafe"

// Large returns a slice of zeros that is to be swept many times. It asks for
// huge pages, without which much of a sweep goes on translating addresses.
func Large[T int32 | uint16 | float32 | float64](length int) []T {
	values := make([]T, length)
	if size := length * int(unsafe.Sizeof(T(0))); size >= hugePageBytes {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), size))
	}
	return values
}
