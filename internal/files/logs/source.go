package logs

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/khjb/khjb/internal/base/textfile"
)

// source gives the lines of one text file as UTF-8.
type source struct {
	*reporter
	current textLine
	line    int        // its number
	ahead   []textLine // read, and not yet given
	scanner *bufio.Scanner
	unended bool // The scanner has reached a last line that has no line end.
	zeros   bool // The file holds zero bytes.
}

type textLine struct {
	text    string
	stamp   string // the time that a terminal put before it
	unended bool
}

// otherFormats are the first bytes of files that people take for logs.
var otherFormats = map[string]string{
	"PK\x03\x04":       "a spreadsheet or a zip archive; save it as CSV",
	"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
	"\x1f\x8b\x08":     "compressed; unpack it with gunzip",
	"\x89MCAP":         "a bag, and not a text table; a bag must be a file of its own under logs",
	"SQLite format":    "a bag, and not a text table; a bag must be a file of its own under logs",
	"#ROSBAG":          "a ROS 1 bag; convert it with rosbags-convert",
}

var errNotText = errors.New("this is not a text file (it holds zero bytes); export the log as CSV")

func newSource(path string, file io.Reader, notify func(string)) (*source, error) {
	const headBytes = 1 << 16
	s := &source{reporter: newReporter(path, notify)}
	buffered := bufio.NewReaderSize(file, headBytes)
	head, err := buffered.Peek(headBytes)
	if err != nil && err != io.EOF {
		return nil, s.errorf(0, "%w", err)
	}
	for mark, format := range otherFormats {
		if bytes.HasPrefix(head, []byte(mark)) {
			return nil, s.errorf(0, "is %s", format)
		}
	}
	if len(head) > 0 && len(bytes.Trim(head, "\x00")) == 0 {
		return nil, s.errorf(0, "%w", errNotText)
	}
	var text io.Reader = buffered
	encoding := textfile.Detect(head)
	if encoding != unicode.UTF8BOM && encoding != charmap.Windows1252 && isWide(head) {
		text = encoding.NewDecoder().Reader(buffered)
	}
	s.scanner = bufio.NewScanner(text)
	s.scanner.Buffer(make([]byte, headBytes), maxLineBytes)
	s.scanner.Split(s.cutLine)
	return s, nil
}

// isWide tells UTF-16 from boot noise that starts like it: in UTF-16, two digits are never neighbours.
func isWide(head []byte) bool {
	head = bytes.TrimRight(head, "\x00")
	return len(twoDigits.FindAll(head[len(head)/2:], 4)) < 4 || bytes.Count(head[len(head)/2:], []byte{0}) > len(head)/8
}

var twoDigits = regexp.MustCompile(`\d[\d.]`)

// cutLine is bufio.ScanLines for \n, \r\n and \r alike.
func (s *source) cutLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && len(data) > maxLineBytes/2 && data[len(data)-1] == 0: // room that a logger reserved on its card
		return len(data), bytes.TrimRight(data, "\x00"), nil
	case end < 0 && atEOF && len(data) > 0:
		s.unended = true
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// peek returns the line that k more calls of next will pass over, if there is one.
func (s *source) peek(k int) (textLine, bool) {
	for len(s.ahead) <= k {
		if !s.scan() {
			return textLine{}, false
		}
		s.ahead = append(s.ahead, s.clean(s.scanner.Text()))
	}
	return s.ahead[k], true
}

// next returns the next line, or io.EOF.
func (s *source) next() (string, error) {
	if len(s.ahead) > 0 {
		s.current, s.ahead = s.ahead[0], s.ahead[1:]
	} else if s.scan() {
		s.current = s.clean(s.scanner.Text())
	} else {
		return "", s.explainEnd()
	}
	s.line++
	return s.current.text, nil
}

// scan stays stopped after an error, where a Scanner would go on to give its buffer as a line.
func (s *source) scan() bool { return s.scanner.Err() == nil && s.scanner.Scan() }

func (s *source) explainEnd() error {
	switch err := s.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return s.errorf(s.line+1, "is longer than the limit of %d MB for a line; a log is a text table with one row a line", maxLineBytes>>20)
	case err != nil:
		return s.errorf(0, "%w", err)
	}
	return io.EOF
}

var (
	colourCode = regexp.MustCompile("\x1b\\[[0-9;?]*[A-Za-z]")
	// Arduino writes "12:00:00.000 -> ", PlatformIO "12:00:00.000 > ", and others put the time in brackets.
	terminalStamp = regexp.MustCompile(
		`^(?:((?:[\d/-]{10}[ T])?\d\d?:\d\d:\d\d(?:[.,]\d+)?) -?>|\[((?:[\d/-]{10}[ T])?\d\d?:\d\d:\d\d(?:[.,]\d+)?| *\d+\.\d+)\]) ?`)
)

// clean takes off what is not the table's.
func (s *source) clean(text string) textLine {
	line := textLine{unended: s.unended}
	s.zeros = s.zeros || strings.IndexByte(text, 0) >= 0
	// Joined files have marks inside, and a power cut leaves zeros.
	text = strings.Trim(strings.TrimPrefix(text, "\ufeff"), "\x00\x1a")
	if !utf8.ValidString(text) {
		text = mendEncoding(text)
	}
	if strings.IndexByte(text, '\x1b') >= 0 {
		text = colourCode.ReplaceAllString(text, "")
	}
	if strings.HasPrefix(text, "[") || strings.IndexByte(text, '>') > 0 {
		if parts := terminalStamp.FindStringSubmatch(text); parts != nil {
			line.stamp, text = strings.TrimSpace(parts[1]+parts[2]), text[len(parts[0]):]
		}
	}
	line.text = text
	return line
}

// mendEncoding takes each byte that is not UTF-8 for Windows-1252. Boot noise then spoils nothing else.
func mendEncoding(text string) string {
	var mended strings.Builder
	for at, letter := range text {
		if letter == utf8.RuneError {
			letter = charmap.Windows1252.DecodeByte(text[at])
		}
		mended.WriteRune(letter)
	}
	return mended.String()
}
