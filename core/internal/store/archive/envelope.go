package archive

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	// The first byte is not ASCII, and the line ends show a transfer that treated the file as text.
	magic = "\x89KHJB\r\n\x1a"
	// Version is the newest format, and the one that is written.
	Version    = 3
	prefixSize = len(magic) + 4 + 8 + sha256.Size
	// MaxBytes is the size of the largest policy.
	MaxBytes = 4 << 30
)

// seal fills in the prefix of a file whose body is in place.
func seal(file []byte) []byte {
	body := file[prefixSize:]
	sum := sha256.Sum256(body)
	prefix := binary.LittleEndian.AppendUint32([]byte(magic), Version)
	copy(file, append(binary.LittleEndian.AppendUint64(prefix, uint64(len(body))), sum[:]...))
	return file
}

// bodySize reads the prefix of a file.
func bodySize(file []byte) (int64, error) {
	switch head := file[:min(len(file), len(magic))]; {
	case len(file) == 0:
		return 0, errors.New("the policy is empty; learn it again")
	case !bytes.HasPrefix([]byte(magic), head) && bytes.Contains(head, []byte("KHJB")):
		return 0, errors.New("the policy is corrupted, as by a program that took it for text; copy it again in binary mode")
	case !bytes.HasPrefix([]byte(magic), head):
		return 0, errors.New("this is not a khjb policy; make one with khjb learn")
	case len(file) < prefixSize:
		return 0, fmt.Errorf("the policy is truncated, at %d bytes; copy it again, or learn it again", len(file))
	}
	version, size := binary.LittleEndian.Uint32(file[len(magic):]), binary.LittleEndian.Uint64(file[len(magic)+4:])
	if version > Version {
		return 0, fmt.Errorf("the policy has format version %d, newer than this khjb's %d; upgrade khjb", version, Version)
	}
	if version == 0 || size > MaxBytes {
		return 0, errors.New("the policy is corrupted: its header is impossible; copy it again, or learn it again")
	}
	return int64(size), nil
}

func checkSize(found, body int64) error {
	if whole := int64(prefixSize) + body; found < whole {
		return fmt.Errorf("the policy is truncated: it has %d of %d bytes; copy it again, or learn it again", found, whole)
	} else if found > whole {
		return fmt.Errorf("the policy is corrupted: it runs past its %d bytes; copy it again, or learn it again", whole)
	}
	return nil
}

func unseal(file []byte) (body []byte, err error) {
	size, err := bodySize(file)
	if err != nil {
		return nil, err
	}
	if err := checkSize(int64(len(file)), size); err != nil {
		return nil, err
	}
	if sum := sha256.Sum256(file[prefixSize:]); !bytes.Equal(sum[:], file[prefixSize-sha256.Size:prefixSize]) {
		return nil, errors.New("the policy is corrupted: its checksum does not match; copy it again, or learn it again")
	}
	return file[prefixSize:], nil
}

// Read returns the bytes of a policy, and reads no more than the prefix of any other file.
func Read(source *os.File) ([]byte, error) {
	var file bytes.Buffer
	if _, err := io.CopyN(&file, source, int64(prefixSize)); err != nil && err != io.EOF {
		return nil, err
	}
	size, err := bodySize(file.Bytes())
	if err != nil {
		return nil, err
	}
	if info, err := source.Stat(); err == nil && info.Mode().IsRegular() {
		if err := checkSize(info.Size(), size); err != nil {
			return nil, err
		}
		file.Grow(int(size) + bytes.MinRead)
	}
	_, err = file.ReadFrom(io.LimitReader(source, size+1))
	return file.Bytes(), err
}
