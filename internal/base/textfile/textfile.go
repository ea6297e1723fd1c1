// Package textfile turns text, however it was saved, into UTF-8 with \n line ends.
package textfile

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark.
// What is none of those is taken for Windows-1252.
func Decode(data []byte) (string, error) {
	decoded, err := Detect(data).NewDecoder().Bytes(data)
	if err != nil {
		return "", err
	}
	if bytes.IndexByte(decoded, 0) >= 0 {
		return "", errors.New("this is not a text file (it holds zero bytes)")
	}
	text := strings.TrimLeft(string(decoded), "\ufeff")
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), nil
}

// Detect names the encoding of a file that starts with head.
func Detect(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), mostlyZero(head, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), mostlyZero(head, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case starts("\xef\xbb\xbf"), utf8.Valid(head):
		return unicode.UTF8BOM
	}
	return charmap.Windows1252
}

// mostlyZero spots unmarked UTF-16, where Latin text has a zero in every other byte.
func mostlyZero(head []byte, parity int) bool {
	head = head[:min(len(head), 512)]
	zeros := 0
	for i := parity; i < len(head); i += 2 {
		if head[i] == 0 {
			zeros++
		}
	}
	return zeros > len(head)/4
}
