package problem

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"strings"

	"github.com/go-viper/mapstructure/v2"
	"github.com/spf13/viper"

	"github.com/khjb/khjb/internal/base/textfile"
	"github.com/khjb/khjb/internal/spec/expression"
)

// maxBytes is the size of the largest problem file.
const maxBytes = 1 << 20

// Load reads the problem file at path.
func Load(path string) (*Spec, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the problem: %w", err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("cannot read the problem: %w", err)
	}
	return Parse(data, path)
}

// Parse reads a problem. The path names it in errors, and anchors the paths that it mentions; nothing is opened.
func Parse(data []byte, path string) (*Spec, error) {
	s := &Spec{Path: path, lines: map[string]int{}}
	if len(data) > maxBytes {
		return nil, s.Errorf("", "is over the limit of %d MB for a problem file; is it the right file?", maxBytes>>20)
	}
	var err error
	if s.Text, err = textfile.Decode(data); err != nil {
		return nil, s.Errorf("", "%w; a problem is a YAML file", err)
	}
	return s.build(s.check)
}

// build fills a Spec from its Text, and accepts it if check does.
func (s *Spec) build(check func() error) (*Spec, error) {
	if err := s.decode(); err != nil {
		return nil, err
	}
	s.fillDefaults()
	if err := check(); err != nil {
		return nil, err
	}
	s.settleRanges()
	return s, nil
}

// decode has viper read the text, through a codec that keeps line numbers and checks the keys.
func (s *Spec) decode() error {
	settings := viper.NewWithOptions(viper.WithDecoderRegistry(&codec{spec: s}))
	settings.SetConfigType("yaml")
	if err := settings.ReadConfig(strings.NewReader(s.Text)); err != nil {
		return cmp.Or(errors.Unwrap(err), err) // The codec's own error gives the place.
	}
	err := settings.Unmarshal(s, viper.DecodeHook(convert))
	// The innermost error has the longest key.
	var key string
	for fault := (*mapstructure.DecodeError)(nil); errors.As(err, &fault); {
		key, err = fault.Name(), fault.Unwrap()
	}
	if err != nil {
		return s.Errorf(key, "%w", err)
	}
	return nil
}

// convert turns the text of a value into the type of its key.
func convert(_, to reflect.Type, value any) (any, error) {
	if pair, ok := value.([]any); ok && to == reflect.TypeFor[Interval]() {
		return parseInterval(pair)
	}
	text, ok := value.(string)
	switch {
	case !ok:
		return value, nil
	case to == reflect.TypeFor[Choice]():
		return parseChoice(text)
	case to.Kind() == reflect.Bool:
		return parseSwitch(text)
	case to.Kind() == reflect.Float64:
		return parseNumber(text)
	case to.Kind() == reflect.Int:
		x, err := parseNumber(text)
		if err == nil && (x != math.Trunc(x) || math.Abs(x) > 1e15) {
			err = fmt.Errorf("is %s; it must be a whole number below 1e15", text)
		}
		return int(x), err
	}
	return value, nil
}

func parseNumber(text string) (float64, error) {
	x, err := expression.Number(strings.Replace(strings.ToLower(text), ".inf", "inf", 1))
	if err != nil || math.IsNaN(x) {
		return 0, fmt.Errorf("%q is not a number; write it like 0.5, 1e-3 or -pi/2, with no unit", text)
	}
	return x, nil
}

func parseInterval(pair []any) (Interval, error) {
	if len(pair) != 2 {
		return Interval{}, fmt.Errorf("has %d entries; write [low, high], with decimal points", len(pair))
	}
	low, lowErr := parseNumber(fmt.Sprint(pair[0]))
	high, highErr := parseNumber(fmt.Sprint(pair[1]))
	switch {
	case lowErr != nil || highErr != nil:
		return Interval{}, errors.Join(lowErr, highErr)
	case low > high:
		return Interval{}, fmt.Errorf("is reversed; write [%v, %v]", pair[1], pair[0])
	case low == high:
		return Interval{}, errors.New("is empty; the second number must be above the first")
	}
	return Interval{low, high}, nil
}

func parseSwitch(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, fmt.Errorf("is %q; write true or false", text)
}

func parseChoice(text string) (Choice, error) {
	if on, err := parseSwitch(text); err == nil && !on {
		return Choice{Off: true}, nil
	} else if strings.EqualFold(text, "auto") {
		return Choice{}, nil
	}
	x, err := parseNumber(text)
	if err != nil || x < 0 || math.IsInf(x, 0) {
		return Choice{}, fmt.Errorf("is %q; write auto, off, or a positive number", text)
	}
	return Choice{Off: x == 0, Value: x}, nil
}
