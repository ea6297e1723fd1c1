//go:build linux && cgo

package main

// With cgo, Go's runtime maps memory and starts threads through the C library. footprint.c stands between the two.

// #cgo LDFLAGS: -Wl,--wrap=mmap -Wl,--wrap=pthread_attr_init -Wl,--wrap=pthread_create
import "C"
