package robot

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/beevik/etree"
)

// Locate returns the file or folder that a model at path from means by uri, or "" if it is not on this machine.
func Locate(uri, from string) string {
	scheme, path, hasScheme := strings.Cut(uri, "://")
	if !hasScheme {
		path = uri
	}
	switch {
	case !hasScheme || scheme == "file":
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(from), path)
		}
	case scheme == "package" || scheme == "model":
		name, rest, _ := strings.Cut(path, "/")
		folder := findPackage(name, from)
		if folder == "" {
			return ""
		}
		path = filepath.Join(folder, rest)
	default:
		return ""
	}
	if _, err := os.Stat(path); err != nil {
		return ""
	}
	return path
}

// findPackage returns the folder of a ROS package or a Gazebo model, or "". It looks where ROS and Gazebo do,
// and then round the file that asks, which finds packages in a clone that was never built.
func findPackage(name, from string) string {
	var places []string
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		places = append(places, filepath.Join(prefix, "share"))
	}
	for _, variable := range []string{
		"ROS_PACKAGE_PATH", "GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH", "GAZEBO_MODEL_PATH", "SDF_PATH",
	} {
		places = append(places, filepath.SplitList(os.Getenv(variable))...)
	}
	for _, place := range places {
		if folder := filepath.Join(place, name); isFolder(folder) {
			return folder
		} else if isPackage(place, name) {
			return place
		}
	}

	const levels = 6
	place, _ := filepath.Abs(from)
	for range levels {
		place = filepath.Dir(place)
		for _, folder := range []string{place, filepath.Join(place, name), filepath.Join(place, "models", name)} {
			if isPackage(folder, name) {
				return folder
			}
		}
		// A package's neighbours need not be in folders of their own names.
		if _, err := os.Stat(filepath.Join(place, "package.xml")); err == nil {
			neighbours, _ := os.ReadDir(filepath.Dir(place))
			for _, neighbour := range neighbours {
				if folder := filepath.Join(filepath.Dir(place), neighbour.Name()); isPackage(folder, name) {
					return folder
				}
			}
		}
		// A workspace has its packages one folder down, inside their repositories.
		if filepath.Base(place) == "src" {
			repositories, _ := os.ReadDir(place)
			for _, repository := range repositories {
				if folder := filepath.Join(place, repository.Name(), name); isPackage(folder, name) {
					return folder
				}
			}
		}
	}
	return ""
}

// installedFrom returns the one subfolder of a package's source that has the missing file, or "".
// Installing often lifts a folder such as description/ to the top, and models are written for that layout.
func installedFrom(source, missing string) (folder string) {
	rest, inside := strings.CutPrefix(missing, source+string(filepath.Separator))
	entries, _ := os.ReadDir(source)
	for _, entry := range entries {
		if _, err := os.Stat(filepath.Join(source, entry.Name(), rest)); inside && err == nil {
			if folder != "" {
				return ""
			}
			folder = filepath.Join(source, entry.Name())
		}
	}
	return folder
}

// isPackage goes by the folder's manifest if it has one, and otherwise by its name.
func isPackage(folder, name string) bool {
	manifest := etree.NewDocument()
	if manifest.ReadFromFile(filepath.Join(folder, "package.xml")) == nil {
		return text(&manifest.Element, "package/name") == name
	}
	return filepath.Base(folder) == name && isFolder(folder)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
