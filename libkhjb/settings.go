//go:build linux && cgo

package main

// #include "khjb.h"
import "C"

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/khjb/khjb/internal/ros/loader"
	"github.com/khjb/khjb/internal/ros/param"
)

var (
	maxWait = param.Declare("max_wait", 0.0,
		"Seconds that a cycle may wait for the answer to its own readings. With 0, a later cycle applies it.").Within(0, 60)

	settings = slices.Concat(loader.Parameters, []param.Declared{maxWait})
)

func readSettings(list C.uintptr_t, count C.size_t) (changes []param.Change, err error) {
	if count > maxSettings {
		return nil, misuse("there are %d settings; the limit is %d", count, maxSettings)
	}
	type setting struct{ name, value C.uintptr_t } // khjb_setting, with pointers that are not yet trusted
	for _, s := range array[setting](list, count, "the settings") {
		name := readText(s.name, "a setting's name")
		value, err := param.Parse(readText(s.value, "a setting's value"))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		changes = append(changes, param.Change{Name: name, Value: value})
	}
	return changes, nil
}

// catalogue is never freed. Its pointers are kept here, off Go's heap, where a leak checker can see them.
var catalogue struct {
	once     sync.Once
	defaults *C.khjb_setting
	meanings **C.char
}

func makeCatalogue() {
	var a arena
	var defaults []C.khjb_setting
	var meanings []*C.char
	for _, s := range settings {
		name, fallback, meaning := s.Summary()
		numbers, _ := fallback.([]float64)
		if len(numbers) == 1 {
			fallback = numbers[0]
		}
		text := strings.ReplaceAll(strings.Trim(param.Format(fallback), `"`), "+Inf", "inf")
		defaults = append(defaults, C.khjb_setting{a.text(name), a.text(text)})
		meanings = append(meanings, a.text(meaning))
	}
	catalogue.defaults, catalogue.meanings = keep(&a, defaults), keep(&a, meanings)
}

//export goDriveSettings
func goDriveSettings(defaults, meanings, count C.uintptr_t) C.khjb_result {
	return guard(func() error {
		catalogue.once.Do(makeCatalogue)
		*output[*C.khjb_setting](defaults, "the defaults") = catalogue.defaults
		*output[**C.char](meanings, "the meanings") = catalogue.meanings
		*output[C.size_t](count, "the count") = C.size_t(len(settings))
		return nil
	})
}
