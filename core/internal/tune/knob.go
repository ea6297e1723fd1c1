package tune

import (
	"fmt"
	"os"
	"strconv"
)

func knob(name string, usual float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv("K_"+name), 64); err == nil {
		return v
	}
	return usual
}

func knobInt(name string, usual int) int { return int(knob(name, float64(usual))) }

func trace(format string, args ...any) {
	if os.Getenv("K_TRACE") != "" {
		fmt.Fprintf(os.Stderr, format+"\n", args...)
	}
}
