package bag

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Metadata is the file that describes a bag's folder. A crash leaves none.
const Metadata = "metadata.yaml"

// Is reports whether a path is a bag's folder, or a file of a bag.
func Is(path string) bool {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return false
	case info.IsDir():
		return len(storageFiles(path)) > 0
	case !info.Mode().IsRegular(): // Looking into a pipe would empty it.
		return isStorage(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, int64(len(sqliteMagic))))
	starts := func(magic string) bool { return strings.HasPrefix(string(head), magic) }
	return starts(mcapMagic) || starts(sqliteMagic) || starts(zstdMagic) || isStorage(path)
}

func isStorage(name string) bool {
	kind := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".zstd"))
	return kind == ".mcap" || kind == ".db3"
}

// storageFiles returns the names of a folder's splits, with _2 before _10.
func storageFiles(folder string) (names []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		name := entry.Name()
		// A crash while compressing leaves a whole file and its unfinished twin. macOS leaves ._ files.
		isTwin := slices.Contains(names, strings.TrimSuffix(name, ".zstd"))
		if isStorage(name) && !entry.IsDir() && !isTwin && !strings.HasPrefix(name, "._") {
			names = append(names, name)
		}
	}
	length := func(name string) int { return len(strings.TrimSuffix(name, ".zstd")) }
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(length(a)-length(b), strings.Compare(a, b)) })
	return names
}

// list trusts the folder over its metadata, which may be absent or stale, and notes what is missing.
func (r *Reader) list(path string) (files []string, err error) {
	info, err := os.Stat(path)
	if err != nil || !info.IsDir() {
		return []string{path}, err
	}
	names := storageFiles(path)
	for _, name := range promisedFiles(path) {
		plain := strings.TrimSuffix(filepath.Base(name), ".zstd")
		if !slices.Contains(names, plain) && !slices.Contains(names, plain+".zstd") {
			r.Notify(path, fmt.Sprintf("%s lists %q, which is not in the folder", Metadata, name))
		}
	}
	for _, name := range names {
		files = append(files, filepath.Join(path, name))
	}
	return files, nil
}

func promisedFiles(folder string) []string {
	file, err := os.Open(filepath.Join(folder, Metadata))
	if err != nil {
		return nil
	}
	defer file.Close()
	var metadata struct {
		Bag struct {
			Files []string `yaml:"relative_file_paths"`
		} `yaml:"rosbag2_bagfile_information"`
	}
	_ = yaml.NewDecoder(io.LimitReader(file, maxMessageBytes)).Decode(&metadata) // The messages do not depend on it.
	return metadata.Bag.Files
}
