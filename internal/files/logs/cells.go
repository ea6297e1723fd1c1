package logs

import (
	"regexp"
	"strings"
)

// spaces, as a separator, stands for any run of blanks.
const spaces = ' '

var separators = []byte{'\t', ';', ',', '|', spaces}

// split appends the trimmed cells of a line to dst, and stops just past the limit
// on columns. open reports a quote that the line does not close. encoding/csv
// knows neither runs of blanks nor blanks round quotes.
func split(dst []string, line string, separator byte) (cells []string, open bool) {
	for more := true; more && len(dst) <= maxColumns; {
		line = skipBlanks(line, separator)
		if line == "" && separator == spaces {
			break
		}
		var quoted string
		if strings.HasPrefix(line, `"`) {
			quoted, line, open = unquote(line[1:])
			if open {
				return append(dst, quoted), true
			}
		}
		end := strings.IndexByte(line, separator)
		if separator == spaces {
			end = strings.IndexAny(line, " \t")
		}
		cell := line
		more = end >= 0
		if more {
			cell, line = line[:end], line[end+1:]
		}
		dst = append(dst, strings.TrimSpace(quoted+cell))
	}
	return dst, false
}

func skipBlanks(line string, separator byte) string {
	for line != "" && (line[0] == ' ' || line[0] == '\t' && separator != '\t') {
		line = line[1:]
	}
	return line
}

// unquote reads up to the closing quote. Two quotes stand for one.
func unquote(text string) (inside, rest string, open bool) {
	for end := 0; ; end += 2 {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return text, "", true
		}
		end += next
		if !strings.HasPrefix(text[end:], `""`) {
			return strings.ReplaceAll(text[:end], `""`, `"`), text[end+1:], false
		}
	}
}

func isBlank(line string) bool { return strings.Trim(line, " \t,;|\"\u00a0") == "" || isFence(line) }

// isFence reports the line that Markdown puts round pasted text.
func isFence(line string) bool { return strings.HasPrefix(line, "```") }

// spreadsheetError matches cells such as #DIV/0! and #N/A.
var spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])`)

// isComment reports whether a line starts as comments do in NumPy, MATLAB or C.
func isComment(line string) bool {
	return len(uncomment(line)) < len(strings.TrimLeft(line, " \t")) && !spreadsheetError.MatchString(line)
}

func uncomment(line string) string {
	return strings.TrimLeft(strings.TrimPrefix(strings.TrimLeft(line, " \t"), "//"), "#%")
}

// excerpt shortens a cell for a message.
func excerpt(text string) string {
	if len(text) > 60 {
		return strings.ToValidUTF8(text[:60], "") + "…"
	}
	return text
}
