package param

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/khjb/khjb/internal/spec/expression"
)

// Word is a value as it was typed. Only its parameter's type says whether
// `on` is true or the name of a joint.
type Word string

// convert takes a Word, a value from a parameter service, or a list of either.
func (d *Declaration) convert(found any) (any, bool) {
	switch d.fallback.(type) {
	case bool:
		return toBool(found)
	case int64:
		x, ok := d.toNumber(found)
		return int64(x), ok && x == math.Trunc(x) && math.Abs(x) < 1<<53
	case float64:
		return d.toNumber(found)
	case string:
		return toText(found)
	case []float64:
		return toList(found, d.toNumber)
	}
	return toList(found, toText)
}

func toBool(found any) (value, ok bool) {
	word, _ := found.(Word)
	switch strings.ToLower(string(word)) {
	case "true", "yes", "y", "on":
		return true, true
	case "false", "no", "n", "off":
		return false, true
	}
	value, ok = found.(bool)
	return value, ok
}

func (d *Declaration) toNumber(found any) (float64, bool) {
	x := math.NaN()
	switch v := found.(type) {
	case float64:
		x = v
	case int64:
		x = float64(v)
	case Word, string: // `ros2 param set` sends 1e-3 as a string.
		text, _ := toText(v)
		if parsed, err := expression.Number(strings.Replace(strings.ToLower(text), ".inf", "inf", 1)); err == nil {
			x = parsed
		}
	}
	if d.bounds == nil {
		return x, math.Abs(x) <= math.MaxFloat64
	}
	return x, d.bounds[0] <= x && x <= d.bounds[1]
}

func toText(found any) (string, bool) {
	if word, ok := found.(Word); ok {
		return string(word), true
	}
	text, ok := found.(string)
	return text, ok
}

// toList takes a lone value as a list of one.
func toList[T any](found any, convert func(any) (T, bool)) ([]T, bool) {
	items, isList := itemsOf(found)
	if !isList {
		items = []any{found}
	}
	list := make([]T, len(items))
	for i, item := range items {
		var ok bool
		list[i], ok = convert(item)
		if !ok {
			return nil, false
		}
	}
	return list, true
}

func itemsOf(value any) (items []any, isList bool) {
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice {
		return nil, false
	}
	for i := range list.Len() {
		items = append(items, list.Index(i).Interface())
	}
	return items, true
}

// Format writes a value as a parameter file would have it.
func Format(value any) string {
	if items, isList := itemsOf(value); isList {
		texts := make([]string, len(items))
		for i, item := range items {
			texts[i] = Format(item)
		}
		return "[" + strings.Join(texts, ", ") + "]"
	}
	if text, ok := value.(string); ok {
		return strconv.Quote(text)
	}
	if value == nil || value == Word("") {
		return "empty"
	}
	return fmt.Sprint(value)
}
