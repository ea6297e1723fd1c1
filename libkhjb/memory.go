//go:build linux && cgo

package main

/*
#include <stdlib.h>
#include "khjb.h"
*/
import "C"

import (
	"strings"
	"unicode/utf8"
	"unsafe"
)

// lowestAddress is the end of the first page, which is never mapped. Go takes a pointer below it for a bug of its own.
const lowestAddress = 4096

// array returns the caller's memory. It is for guarded code: it panics on an address that cannot be right,
// and using one that is not mapped panics too.
func array[T any](address C.uintptr_t, count C.size_t, name string) []T {
	var element T
	switch {
	case count == 0:
		return nil
	case address < lowestAddress:
		panic(misuse("%s is NULL, or not a pointer", name))
	case uintptr(address)%unsafe.Alignof(element) != 0:
		panic(misuse("%s is not a pointer to its type", name))
	}
	return unsafe.Slice(*(**T)(unsafe.Pointer(&address)), count)
}

// output returns a value of the caller's, and clears it. So a bad pointer is found before anything is opened.
func output[T any](address C.uintptr_t, name string) *T {
	pointer := &array[T](address, 1, name)[0]
	clear(unsafe.Slice((*byte)(unsafe.Pointer(pointer)), unsafe.Sizeof(*pointer)))
	return pointer
}

// readText copies a C string.
func readText(address C.uintptr_t, name string) string {
	var text strings.Builder
	for _, c := range array[byte](address, maxTextBytes, name) {
		if c == 0 {
			return text.String()
		}
		text.WriteByte(c)
	}
	panic(misuse("%s is longer than %d bytes", name, maxTextBytes-1))
}

// readPolicy copies the bytes of a policy file.
func readPolicy(address C.uintptr_t, size C.size_t) []byte {
	if size > maxPolicyBytes {
		panic(misuse("the size is %d bytes; a policy has at most %d", size, uint64(maxPolicyBytes)))
	}
	source := array[byte](address, size, "the policy")
	// In pieces, so that a wrong size faults before it has used up memory, and so that a copy, which cannot be
	// interrupted, never holds up a collection for long.
	const piece = 1 << 18
	var file []byte
	for ; len(source) > 0; source = source[min(piece, len(source)):] {
		file = append(file, source[:min(piece, len(source))]...)
	}
	return file
}

// writeText fills a buffer of the caller's with as many whole characters as fit, and a zero.
func writeText(buffer []byte, text string) {
	size := min(len(text), len(buffer)-1)
	for size > 0 && size < len(text) && !utf8.RuneStart(text[size]) {
		size--
	}
	buffer[copy(buffer, text[:size])] = 0
}

// arena is C memory that callers may keep pointers to, until it is freed.
type arena []unsafe.Pointer

func (a *arena) text(s string) *C.char {
	text := C.CString(s)
	*a = append(*a, unsafe.Pointer(text))
	return text
}

// keep copies a list of C values into the arena.
func keep[T any](a *arena, list []T) *T {
	var element T
	memory := C.malloc(C.size_t(uintptr(len(list)+1) * unsafe.Sizeof(element)))
	*a = append(*a, memory)
	copy(unsafe.Slice((*T)(memory), len(list)), list)
	return (*T)(memory)
}

func (a *arena) free() {
	for _, memory := range *a {
		C.free(memory)
	}
	*a = nil
}

// channel is a khjb_channel.
type channel struct{ name, joint, quantity string }

func (a *arena) describe(period float64, states, inputs []channel) C.khjb_description {
	list := func(channels []channel) *C.khjb_channel {
		var list []C.khjb_channel
		for _, c := range channels {
			list = append(list, C.khjb_channel{a.text(c.name), a.text(c.joint), a.text(c.quantity)})
		}
		return keep(a, list)
	}
	return C.khjb_description{
		period: C.double(period), state_count: C.size_t(len(states)), input_count: C.size_t(len(inputs)),
		states: list(states), inputs: list(inputs),
	}
}
