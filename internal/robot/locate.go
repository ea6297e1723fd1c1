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
	for _, variable := range []string{"ROS_PACKAGE_PATH", "GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH", "GAZEBO_MODEL_PATH", "SDF_PATH"} {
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
