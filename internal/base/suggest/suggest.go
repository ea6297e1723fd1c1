// Package suggest finds the name that a user probably meant.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Hint returns `did you mean "x"?` if one known name is close to the wrong
// one, and otherwise lists them all.
func Hint(wrong string, known []string) string {
	best, least := "", 1+min(2, len(wrong)/2)
	for _, name := range known {
		if d := levenshtein.ComputeDistance(strings.ToLower(wrong[:min(len(wrong), 100)]),
			strings.ToLower(name)); d < least ||
			d == least && best != "" && len(name) == len(wrong) { // Swapped letters count as two edits.
			best, least = name, d
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "choose from " + strings.Join(known, ", ")
}
