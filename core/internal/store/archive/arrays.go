package archive

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// appendArray appends a count and then the elements. array points to a slice.
func appendArray(file []byte, array any) []byte {
	switch array := array.(type) {
	case *[]byte:
		return appendElements(file, *array)
	case *[]float32:
		return appendElements(file, *array)
	case *[]float64:
		return appendElements(file, *array)
	}
	panic(fmt.Sprintf("archive: cannot store a %T", array))
}

// takeArray is the reverse of appendArray. It takes the bytes that it reads off the body.
func takeArray(body *[]byte, array any) error {
	switch array := array.(type) {
	case *[]byte:
		return takeElements(body, array)
	case *[]float32:
		return takeFinite(body, array)
	case *[]float64:
		return takeFinite(body, array)
	}
	panic(fmt.Sprintf("archive: cannot read a %T", array))
}

type element interface{ byte | float32 | float64 }

func appendElements[T element](file []byte, values []T) []byte {
	file = binary.LittleEndian.AppendUint64(file, uint64(len(values)))
	file, _ = binary.Append(file, binary.LittleEndian, values) // It takes every element type.
	return file
}

func takeElements[T element](body *[]byte, values *[]T) error {
	if len(*body) < 8 || binary.LittleEndian.Uint64(*body) > uint64((len(*body)-8)/binary.Size(T(0))) {
		return errors.New("an array runs past the end")
	}
	*values = make([]T, binary.LittleEndian.Uint64(*body))
	used, err := binary.Decode((*body)[8:], binary.LittleEndian, *values)
	*body = (*body)[8+used:]
	return err
}

func takeFinite[T float32 | float64](body *[]byte, values *[]T) error {
	err := takeElements(body, values)
	if err == nil && !small.Finite(*values) {
		return errors.New("an array holds a number that is not finite")
	}
	return err
}
