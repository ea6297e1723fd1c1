package logs

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/khjb/khjb/internal/base/textfile"
)

// source gives the lines of one file as UTF-8, and puts its place in messages.
type source struct {
	path    string
	line    int
	unended bool // The current line is the last, and has no line end.
	scanner *bufio.Scanner
	notify  func(string)
	noted   map[string]bool
}

// otherFormats are the first bytes of files that people take for logs.
var otherFormats = map[string]string{
	"PK\x03\x04":       "a spreadsheet or a zip archive; save it as CSV",
	"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
	"\x1f\x8b":         "compressed; unpack it with gunzip",
	"\x89MCAP":         bag,
	"SQLite format":    bag,
	"#ROSBAG":          bag,
}

const bag = "a bag; export it as CSV with PlotJuggler, or play it to the learner node"

func newSource(path string, file io.Reader, notify func(string)) (*source, error) {
	const headBytes = 1 << 16
	if notify == nil {
		notify = func(string) {}
	}
	s := &source{path: path, notify: notify, noted: map[string]bool{}}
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
	if end := bytes.LastIndexAny(head, "\r\n"); end > 0 {
		head = head[:end] // The rest may stop inside a character.
	}
	var text io.Reader = buffered
	if encoding := textfile.Detect(head); encoding != unicode.UTF8BOM {
		text = encoding.NewDecoder().Reader(buffered)
	}
	s.scanner = bufio.NewScanner(text)
	s.scanner.Buffer(make([]byte, headBytes), maxLineBytes)
	s.scanner.Split(s.cutLine)
	return s, nil
}

// cutLine is bufio.ScanLines for \n, \r\n and \r alike.
func (s *source) cutLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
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

// next returns the next line, or io.EOF.
func (s *source) next() (string, error) {
	if s.scanner.Scan() {
		s.line++
		// Joined files have marks inside, and a power cut leaves zeros at the end.
		return strings.TrimRight(strings.TrimPrefix(s.scanner.Text(), "\ufeff"), "\x00\x1a"), nil
	}
	switch err := s.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return "", s.errorf(s.line+1, "is longer than the limit of %d MB for a line; a log is a text table with one row a line", maxLineBytes>>20)
	case err != nil:
		return "", s.errorf(0, "%w", err)
	}
	return "", io.EOF
}

// place names a line, or with 0 the whole file.
func (s *source) place(line int) string {
	if line == 0 {
		return s.path
	}
	return fmt.Sprintf("%s:%d", s.path, line)
}

func (s *source) errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s: %w", s.place(line), fmt.Errorf(format, args...))
}

// notef tells the user something, once for each file.
func (s *source) notef(line int, format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !s.noted[note] {
		s.noted[note] = true
		s.notify(s.place(line) + ": " + note)
	}
}
