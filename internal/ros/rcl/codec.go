//go:build ros

package rcl

/*
#include <stdlib.h>
#include <string.h>
#include <rosidl_runtime_c/string_functions.h>
#include <rosidl_typesupport_introspection_c/field_types.h>
#include <rosidl_typesupport_introspection_c/message_introspection.h>

typedef rosidl_typesupport_introspection_c__MessageMember member;
typedef rosidl_typesupport_introspection_c__MessageMembers layout;

static void init_message(const layout *l, void *message) { l->init_function(message, ROSIDL_RUNTIME_C_MSG_INIT_ALL); }
static void fini_message(const layout *l, void *message) { l->fini_function(message); }

typedef struct { void *first; size_t count; } span;

// From Lyrical on a uint8[] may stand for a buffer on another device, but only if a subscription asks. Ours do not.
static span elements(const member *m, void *sequence) {
	size_t count = m->size_function(sequence);
	return (span){count ? m->get_function(sequence, 0) : NULL, count};
}

static span resized(const member *m, void *sequence, size_t count) {
	if (m->size_function(sequence) != count) m->resize_function(sequence, count);
	return elements(m, sequence);
}
*/
import "C"

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// buffer is a C message, and the means to copy it to and from a Go struct.
// Its layout comes from rosidl's introspection, so none is mirrored here.
type buffer[T any] struct {
	memory unsafe.Pointer
	codec  codec
}

func newBuffer[T any](n *Node, name string) (*buffer[T], error) {
	support, err := n.typeSupport(forIntrospection, "message", name)
	if err != nil {
		return nil, err
	}
	layout := (*C.layout)((*C.rosidl_message_type_support_t)(support).data)
	codec, err := structCodec(reflect.TypeFor[T](), layout)
	if err != nil {
		return nil, fmt.Errorf("%s is not the definition that this program was built for: %w", name, err)
	}
	memory := n.own(C.calloc(1, layout.size_of_))
	C.init_message(layout, memory)
	n.closers = append(n.closers, func() { C.fini_message(layout, memory) })
	return &buffer[T]{memory, codec}, nil
}

// read fills dst, reusing its slices.
func (b *buffer[T]) read(dst *T) { b.codec.read(reflect.ValueOf(dst).Elem(), b.memory) }

func (b *buffer[T]) write(src *T) { b.codec.write(reflect.ValueOf(src).Elem(), b.memory) }

// codec copies one value between Go and C.
type codec struct {
	size        uintptr // in C
	plain       bool    // The bytes are the same in both.
	read, write func(v reflect.Value, c unsafe.Pointer)
}

func structCodec(t reflect.Type, layout *C.layout) (codec, error) {
	type field struct {
		codec
		index  []int
		offset uintptr
	}
	var fields []field
	members := unsafe.Slice(layout.members_, layout.member_count_)
	for _, f := range reflect.VisibleFields(t) {
		if f.Anonymous {
			continue
		}
		i := slices.IndexFunc(members, func(m C.member) bool {
			return strings.EqualFold(strings.ReplaceAll(C.GoString(m.name_), "_", ""), f.Name)
		})
		if i < 0 {
			return codec{}, fmt.Errorf("it has no field %s", f.Name)
		}
		c, err := memberCodec(f.Type, &members[i])
		if err != nil {
			return codec{}, err
		}
		fields = append(fields, field{c, f.Index, uintptr(members[i].offset_)})
	}
	return codec{
		size: uintptr(layout.size_of_),
		read: func(v reflect.Value, c unsafe.Pointer) {
			for _, f := range fields {
				f.read(v.FieldByIndex(f.index), unsafe.Add(c, f.offset))
			}
		},
		write: func(v reflect.Value, c unsafe.Pointer) {
			for _, f := range fields {
				f.write(v.FieldByIndex(f.index), unsafe.Add(c, f.offset))
			}
		},
	}, nil
}

var kinds = map[C.uint8_t]reflect.Kind{
	C.rosidl_typesupport_introspection_c__ROS_TYPE_BOOLEAN: reflect.Bool,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_OCTET:   reflect.Uint8,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT8:   reflect.Uint8,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT32:   reflect.Int32,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT32:  reflect.Uint32,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT64:   reflect.Int64,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT64:  reflect.Uint64,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_DOUBLE:  reflect.Float64,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_STRING:  reflect.String,
	C.rosidl_typesupport_introspection_c__ROS_TYPE_MESSAGE: reflect.Struct,
}

func memberCodec(t reflect.Type, m *C.member) (element codec, err error) {
	isSlice := t.Kind() == reflect.Slice
	if isSlice {
		t = t.Elem()
	}
	isFixedArray := m.array_size_ > 0 && !m.is_upper_bound_
	switch {
	case isSlice != bool(m.is_array_) || bool(isFixedArray) || t.Kind() != kinds[m.type_id_]:
		return codec{}, fmt.Errorf("its field %s has another type", C.GoString(m.name_))
	case t.Kind() == reflect.Struct:
		element, err = structCodec(t, (*C.layout)(m.members_.data))
	case t.Kind() == reflect.String:
		element = codec{size: C.sizeof_rosidl_runtime_c__String, read: readString, write: writeString}
	default:
		element = plainCodec(t.Size())
	}
	if isSlice {
		return sequenceCodec(element, m), err
	}
	return element, err
}

func plainCodec(size uintptr) codec {
	return codec{
		size:  size,
		plain: true,
		read:  func(v reflect.Value, c unsafe.Pointer) { move(v.Addr().UnsafePointer(), c, size) },
		write: func(v reflect.Value, c unsafe.Pointer) { move(c, v.Addr().UnsafePointer(), size) },
	}
}

func sequenceCodec(element codec, m *C.member) codec {
	each := func(v reflect.Value, first unsafe.Pointer, copyOne func(reflect.Value, unsafe.Pointer)) {
		for i := range v.Len() {
			copyOne(v.Index(i), unsafe.Add(first, uintptr(i)*element.size))
		}
	}
	return codec{
		read: func(v reflect.Value, c unsafe.Pointer) {
			span := C.elements(m, c)
			v.SetLen(0)
			v.Grow(int(span.count))
			v.SetLen(int(span.count))
			if element.plain {
				move(v.UnsafePointer(), span.first, uintptr(span.count)*element.size)
			} else {
				each(v, span.first, element.read)
			}
		},
		write: func(v reflect.Value, c unsafe.Pointer) {
			span := C.resized(m, c, C.size_t(v.Len()))
			if int(span.count) != v.Len() {
				panic("rcl: out of memory")
			}
			if element.plain {
				move(span.first, v.UnsafePointer(), uintptr(span.count)*element.size)
			} else {
				each(v, span.first, element.write)
			}
		},
	}
}

// move copies bytes. Go's own copy cannot be interrupted, so a long one would
// hold up a collection, and with it every goroutine.
func move(dst, src unsafe.Pointer, size uintptr) {
	if size > 1<<16 {
		C.memcpy(dst, src, C.size_t(size))
	} else {
		copy(unsafe.Slice((*byte)(dst), size), unsafe.Slice((*byte)(src), size))
	}
}

// view returns a C string without copying it.
func view(c unsafe.Pointer) string {
	s := (*C.rosidl_runtime_c__String)(c)
	return unsafe.String((*byte)(unsafe.Pointer(s.data)), s.size)
}

func readString(v reflect.Value, c unsafe.Pointer) {
	if s := view(c); s != v.String() { // Joint names repeat, and so cost no allocation.
		v.SetString(strings.Clone(s))
	}
}

func writeString(v reflect.Value, c unsafe.Pointer) {
	if s := v.String(); s != view(c) {
		text := C.CString(strings.ToValidUTF8(s, "\ufffd"))
		defer C.free(unsafe.Pointer(text))
		if !C.rosidl_runtime_c__String__assign((*C.rosidl_runtime_c__String)(c), text) {
			panic("rcl: out of memory")
		}
	}
}
