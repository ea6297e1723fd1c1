package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// readStarts reads one state a row.
func readStarts(path string, names []string) (starts [][]float64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the starts: %w", err)
	}
	defer file.Close()
	lines := scanText(file)
	for line := 1; lines.Scan(); line++ {
		cells, x := strings.Split(strings.TrimSpace(lines.Text()), ","), make([]float64, len(names))
		if slices.Equal(cells, names) || slices.Equal(cells, []string{""}) {
			continue
		} else if err := parseState(x, cells, names); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, line, err)
		}
		starts = append(starts, x)
	}
	if lines.Err() == nil && len(starts) == 0 {
		return nil, fmt.Errorf("%s: has no starts", path)
	}
	return starts, lines.Err()
}
