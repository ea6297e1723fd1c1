package bag

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// readPackedSQLite needs a temporary copy, because SQLite does not read a stream.
func (r *Reader) readPackedSQLite(ctx context.Context, stream io.Reader) error {
	noRoom := func(err error) error {
		return refusal{fmt.Errorf("cannot be unpacked: %w; set TMPDIR to a folder with room, or unpack it with unzstd", err)}
	}
	file, err := os.CreateTemp("", "khjb-*.db3")
	if err != nil {
		return noRoom(err)
	}
	defer os.Remove(file.Name())
	size, cut := io.Copy(file, io.LimitReader(stream, maxUnpackedBytes))
	err = file.Close()
	switch {
	case errors.As(cut, new(*fs.PathError)), err != nil:
		return noRoom(errors.Join(cut, err))
	case size == maxUnpackedBytes:
		return refusal{fmt.Errorf("unpacks to over the limit of %d GB; unpack it with unzstd", maxUnpackedBytes>>30)}
	}
	if err := r.readSQLite(ctx, file.Name()); isRefusal(err) || cut == nil {
		return err
	}
	return cut
}

func (r *Reader) readSQLite(ctx context.Context, path string) error {
	shape, err := measureSQLite(path)
	if err != nil {
		return err
	}
	db, err := r.openSQLite(ctx, path)
	if err != nil {
		return refusal{err}
	}
	defer db.Close()
	channels, err := r.readTopics(ctx, db)
	if err != nil && strings.Contains(err.Error(), "no such") && !shape.cut {
		return refusal{errors.New("is a SQLite database, but not a ROS 2 bag; export its table as CSV")}
	}
	if err == nil {
		err = readMessages(ctx, db, channels, shape.unsafeBytes)
	}
	if shape.cut && !isRefusal(err) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// sqliteShape is what a file's size says about it.
type sqliteShape struct {
	cut bool
	// unsafeBytes at the end may be wrong: SQLite fills a page that is cut short with zeros.
	unsafeBytes int
}

// measureSQLite reads the header of https://www.sqlite.org/fileformat.html.
func measureSQLite(path string) (shape sqliteShape, err error) {
	const pageSizeAt, pageCountAt, headerSize = 16, 28, 100
	file, err := os.Open(path)
	if err != nil {
		return shape, err
	}
	defer file.Close()
	var header [headerSize]byte
	if _, err := io.ReadFull(file, header[:]); err != nil {
		return shape, err
	}
	size, err := file.Seek(0, io.SeekEnd)
	page := int64(binary.BigEndian.Uint16(header[pageSizeAt:]))
	if page <= 1 {
		page = 1 << 16
	}
	if size%page != 0 {
		shape.unsafeBytes = int(page)
	}
	shape.cut = size%page != 0 || size/page < int64(binary.BigEndian.Uint32(header[pageCountAt:]))
	return shape, err
}

// openSQLite never changes the database. With writable_schema, it opens a file that is shorter than its header says.
func (r *Reader) openSQLite(ctx context.Context, path string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	name := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}
	name.RawQuery = "mode=ro&_pragma=writable_schema(1)"
	// After a crash, the resilient preset leaves the last messages in a write-ahead log, which immutable ignores.
	if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 0 {
		db, err := sql.Open("sqlite", name.String())
		if err != nil {
			return nil, err
		}
		err = db.QueryRowContext(ctx, "SELECT count(*) FROM sqlite_master").Scan(new(int))
		if err == nil {
			r.Notify(path, "was not closed, as after a crash; it is read with its -wal file")
			return db, nil
		}
		db.Close()
		r.Notify(path, fmt.Sprintf("its -wal file cannot be read (%v), so the last messages are left out; copy the bag to a folder that you may write to", err))
	}
	return sql.Open("sqlite", name.String()+"&immutable=1")
}

func (r *Reader) readTopics(ctx context.Context, db *sql.DB) (map[int64]channel, error) {
	definitions := map[string]string{}
	// Bags from before Iron have no such table.
	_ = eachRow(ctx, db, fmt.Sprintf(`SELECT topic_type, encoded_message_definition FROM message_definitions
		WHERE encoding = 'ros2msg' AND octet_length(encoded_message_definition) <= %d`, maxMessageBytes),
		func(rows *sql.Rows) error {
			var name, definition string
			err := rows.Scan(&name, &definition)
			definitions[name] = definition
			return err
		})
	channels := map[int64]channel{}
	return channels, eachRow(ctx, db, "SELECT id, name, type, serialization_format FROM topics",
		func(rows *sql.Rows) error {
			var id int64
			var topic Topic
			if err := rows.Scan(&id, &topic.Name, &topic.Type, &topic.Encoding); err != nil {
				return err
			}
			topic.Definition = definitions[topic.Type]
			handle, err := r.subscribe(topic)
			if handle != nil {
				channels[id] = channel{topic.Name, handle}
			}
			return err
		})
}

// readMessages never loads the data of other topics. It leaves out the last unsafeBytes of messages.
func readMessages(ctx context.Context, db *sql.DB, channels map[int64]channel, unsafeBytes int) error {
	type row struct {
		topic, nanoseconds int64
		data               []byte
	}
	var waiting []row
	waitingBytes := 0
	ids := strings.ReplaceAll(strings.Trim(fmt.Sprint(slices.Collect(maps.Keys(channels))), "[]"), " ", ",")
	query := fmt.Sprintf(`SELECT topic_id, timestamp, length(data) > %d, CASE WHEN length(data) <= %[1]d THEN data END
		FROM messages NOT INDEXED WHERE topic_id IN (%s)`, maxMessageBytes, ids)
	return eachRow(ctx, db, query, func(rows *sql.Rows) error {
		var next row
		var tooLarge bool
		err := rows.Scan(&next.topic, &next.nanoseconds, &tooLarge, &next.data)
		switch channel, known := channels[next.topic]; {
		case err != nil, !known:
			return errRecord
		case tooLarge:
			return errTooLarge(channel.topic)
		}
		waiting, waitingBytes = append(waiting, next), waitingBytes+len(next.data)
		for err == nil && len(waiting) > 0 && waitingBytes-len(waiting[0].data) >= unsafeBytes {
			first := waiting[0]
			waiting, waitingBytes = waiting[1:], waitingBytes-len(first.data)
			err = channels[first.topic].handle(first.nanoseconds, first.data)
		}
		return err
	})
}

func eachRow(ctx context.Context, db *sql.DB, query string, visit func(*sql.Rows) error) error {
	rows, err := db.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}
