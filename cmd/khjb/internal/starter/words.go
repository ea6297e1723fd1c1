package starter

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/spec/expression"
)

type jointNames struct{ position, velocity, effort string }

var notInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// names makes of each joint's name three that a formula can use.
func (d *draft) names() []jointNames {
	var taken []string
	unique := func(name string) string {
		for slices.Contains(taken, name) {
			name += "_"
		}
		taken = append(taken, name)
		return name
	}
	names := make([]jointNames, len(d.joints))
	for j, joint := range d.joints {
		name := strings.Trim(notInName.ReplaceAllString(joint.Name, "_"), "_")
		_, usable := expression.Parse("1 + cos("+name+" - 1)", []string{name})
		if _, constant := expression.Number(name); name == "" || usable != nil || constant == nil ||
			scalar(name) != name {
			name = "q" + cmp.Or(name, strconv.Itoa(j+1))
		}
		effort := "_torque"
		if joint.Kind == robot.Prismatic {
			effort = "_force"
		}
		names[j] = jointNames{unique(name), unique(name + "_dot"), unique(name + effort)}
	}
	return names
}

var (
	plainText = regexp.MustCompile(`^([A-Za-z_/]|\.\.?/)[\w./-]*$`)
	yamlWord  = regexp.MustCompile(`(?i)^(null|true|false|y|n|yes|no|on|off)$`)
)

func scalar(text string) string {
	if plainText.MatchString(text) && !yamlWord.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}

func digits(x float64, count int) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', count-1, 64), 64)
	if x == 0 { // which may be −0
		return "0"
	} else if math.IsInf(x, 0) {
		return strings.TrimPrefix(strings.ToLower(strconv.FormatFloat(x, 'f', -1, 64)), "+")
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func number(x float64) string { return digits(x, 6) }
func weight(x float64) string { return digits(x, 2) }

func interval(i r1.Interval) string { return "[" + number(i.Min) + ", " + number(i.Max) + "]" }

func position(x float64) string {
	quarterTurns := map[float64]string{-2: "-pi", -1: "-pi/2", 1: "pi/2", 2: "pi"}
	return cmp.Or(quarterTurns[x/(math.Pi/2)], number(x))
}
