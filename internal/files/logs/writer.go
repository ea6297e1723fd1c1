package logs

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/khjb/khjb/core"
)

// ownMark starts a recording. Its columns are in the problem's own names and
// units, whatever the problem says about other logs.
const ownMark = "# khjb recording 1"

// Writer records a robot. Each row reaches the operating system before Add
// returns, so a killed process loses nothing. One goroutine may use it at a time.
type Writer struct {
	file  *os.File
	size  int64 // up to the end of the last whole row
	width int
	row   []byte
}

// Append starts a recording, or continues an earlier one of the same states and inputs.
func Append(path string, p *core.Problem) (*Writer, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot record: %w", err)
	}
	names := slices.Concat(p.States(), p.Inputs())
	w := &Writer{file: file, width: len(names)}
	if err := w.resume(ownHeader(names)); err != nil {
		file.Close()
		return nil, fmt.Errorf("cannot record to %s: %w", path, err)
	}
	return w, nil
}

func ownHeader(names []string) []byte {
	cells := []string{"time"}
	for _, name := range names {
		if fold(name) == "time" {
			cells[0] = "__time"
		}
		if strings.IndexAny(name, "=+-@") == 0 { // A spreadsheet would take it for a formula.
			name = "'" + name
		}
		cells = append(cells, name)
	}
	header := bytes.NewBufferString(ownMark + "\n")
	_ = csv.NewWriter(header).WriteAll([][]string{cells}) // A buffer cannot fail.
	return header.Bytes()
}

// resume leaves the file with the header, and whole rows only.
func (w *Writer) resume(header []byte) error {
	size, err := w.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	head, tail := make([]byte, min(size, int64(len(header)))), make([]byte, min(size, maxLineBytes))
	_, headErr := w.file.ReadAt(head, 0)
	_, tailErr := w.file.ReadAt(tail, size-int64(len(tail)))
	end := bytes.LastIndexByte(tail, '\n') + 1
	switch {
	case headErr != nil || tailErr != nil:
		return errors.Join(headErr, tailErr)
	case !bytes.HasPrefix(header, head) || end == 0 && size > int64(len(header)):
		return errors.New("it exists, and is not a recording of these states and inputs; choose another file")
	case len(head) < len(header):
		w.size = size
		return w.write(header[size:])
	}
	w.size = size - int64(len(tail)-end)
	return w.file.Truncate(w.size)
}

// Add records the state at a time, and the input that is held from then until
// the next row. A value that is not finite is recorded as not known.
func (w *Writer) Add(stampNanos int64, x, u []float64) error {
	if len(x)+len(u) != w.width {
		panic("logs: a row does not fit its problem")
	}
	row := w.row[:0]
	if stampNanos < 0 {
		row, stampNanos = append(row, '-'), -stampNanos
	}
	row = fmt.Appendf(row, "%d.%09d", stampNanos/int64(time.Second), stampNanos%int64(time.Second))
	for _, values := range [][]float64{x, u} {
		for _, value := range values {
			row = append(row, ',')
			if math.Abs(value) < largest {
				row = strconv.AppendFloat(row, value, 'g', -1, 64)
			}
		}
	}
	w.row = append(row, '\n')
	if err := w.write(w.row); err != nil {
		return fmt.Errorf("cannot record: %w", err)
	}
	return nil
}

// write takes back what a full disk cut short, so that later rows are not spoilt.
func (w *Writer) write(text []byte) error {
	if _, err := w.file.Write(text); err != nil {
		return errors.Join(err, w.file.Truncate(w.size))
	}
	w.size += int64(len(text))
	return nil
}

// Close puts the recording on the disk.
func (w *Writer) Close() error { return errors.Join(w.file.Sync(), w.file.Close()) }
