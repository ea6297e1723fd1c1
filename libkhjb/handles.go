//go:build linux && cgo

package main

import (
	"fmt"
	"sync/atomic"
)

// serial makes every handle differ from all before it, of either kind.
var serial atomic.Uint64

// table finds what a handle stands for, with no lock. A handle modulo the table's size is its slot.
type table[T any] struct {
	kind  string
	slots []atomic.Pointer[entry[T]]
}

type entry[T any] struct {
	handle uint64
	value  *T
	closed atomic.Bool
}

func newTable[T any](kind string, size int) *table[T] {
	return &table[T]{kind, make([]atomic.Pointer[entry[T]], size)}
}

func (t *table[T]) add(value *T) (uint64, error) {
	base := serial.Add(1) * maxControllers // a multiple of every table's size
	for i := range t.slots {
		handle := base + uint64(i)
		if t.slots[i].Load() == nil && t.slots[i].CompareAndSwap(nil, &entry[T]{handle: handle, value: value}) {
			return handle, nil
		}
	}
	return 0, fmt.Errorf("%d %ss are open, which is the limit; close one", len(t.slots), t.kind)
}

func (t *table[T]) slot(handle uint64) *atomic.Pointer[entry[T]] {
	return &t.slots[handle%uint64(len(t.slots))]
}

// find is for guarded code: it panics on a handle that is not open.
func (t *table[T]) find(handle uint64) *entry[T] {
	e := t.slot(handle).Load()
	if e == nil || e.handle != handle || e.closed.Load() {
		panic(misuse("the %s is not open", t.kind))
	}
	return e
}

// remove calls finish once, however many threads close a handle, and then frees its slot.
func (t *table[T]) remove(handle uint64, finish func(*T)) error {
	e := t.find(handle)
	if e.closed.Swap(true) {
		return misuse("the %s is not open", t.kind)
	}
	defer t.slot(handle).Store(nil)
	finish(e.value)
	return nil
}
