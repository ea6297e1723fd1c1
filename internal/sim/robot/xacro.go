package robot

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/beevik/etree"

	"github.com/khjb/khjb/internal/sim/child"
)

const xacroTimeout = time.Minute

//go:embed packages.py
var packagesModule []byte

var (
	substitution  = regexp.MustCompile(`\$\{|\$\((arg|eval|env|optenv) `)
	wantedPackage = regexp.MustCompile(`(?m)^khjb: wanted package (\S+)\r?\n`)
	missingFile   = regexp.MustCompile(`No such file or directory: '(.+)'`)
	xacroArgument = regexp.MustCompile(`^\w[\w.-]*:=`)
)

func usesXacro(e *etree.Element) bool {
	return e.Space == "xacro" ||
		slices.ContainsFunc(e.Attr, func(a etree.Attr) bool {
			return substitution.MatchString(a.Value) &&
				a.Key != "filename"
		}) ||
		slices.ContainsFunc(e.ChildElements(), usesXacro)
}

// expand replaces the file's content, which was saved as data, by what the xacro program makes of it.
func (f *File) expand(ctx context.Context, data []byte, args []string) error {
	for _, arg := range args {
		if !xacroArgument.MatchString(arg) {
			return fmt.Errorf("xacro argument %q must be written name:=value", arg)
		}
	}
	scratch, err := os.MkdirTemp("", "khjb-xacro-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	input, err := f.stage(scratch, data)
	if err != nil {
		return err
	}

	// xacro reveals the packages that it needs only by asking, so it runs again whenever a new one is found.
	packages, absent := map[string]string{}, []string{}
	for {
		output, complaint, err := runXacro(ctx, scratch, packages, append([]string{input}, args...))
		known := len(packages)
		for _, match := range wantedPackage.FindAllStringSubmatch(complaint, -1) {
			if folder := findPackage(match[1], f.Path); folder != "" {
				packages[match[1]] = folder
			} else if !slices.Contains(absent, match[1]) {
				absent = append(absent, match[1])
			}
		}
		retry := len(packages) > known
		if missing := missingFile.FindStringSubmatch(complaint); missing != nil && !retry {
			for name, source := range packages {
				if folder := installedFrom(source, missing[1]); folder != "" {
					packages[name], retry = folder, true
				}
			}
		}
		if retry {
			continue
		}
		if err != nil {
			return xacroError(err, wantedPackage.ReplaceAllString(complaint, ""), absent)
		}
		if len(absent) > 0 {
			f.Notes = append(f.Notes, "expanded by xacro without these absent packages: "+strings.Join(absent, ", "))
		}
		f.findDefaults(args, packages)
		return f.parse(output)
	}
}

// findDefaults lists the arguments that args leave out, in the file and in those that it includes by a plain name.
func (f *File) findDefaults(args []string, packages map[string]string) {
	var finds []string
	for name, folder := range packages {
		finds = append(finds, "$(find "+name+")", folder)
	}
	known, seen := slices.Clone(args), map[string]bool{}
	for files := []*File{f}; len(files) > 0 && len(seen) < maxIncludes; files = files[1:] {
		for _, e := range files[0].Root.FindElements("//xacro:arg") {
			start := nameOf(e) + ":="
			if !slices.ContainsFunc(known, func(arg string) bool { return strings.HasPrefix(arg, start) }) {
				known = append(known, start+attribute(e, ".", "default"))
			}
		}
		for _, e := range files[0].Root.FindElements("//xacro:include") {
			path := Locate(strings.NewReplacer(finds...).Replace(attribute(e, ".", "filename")), files[0].Path)
			data, err := readLimited(path)
			if included := (&File{Path: path}); !seen[path] && err == nil && included.parse(data) == nil {
				files, seen[path] = append(files, included), true
			}
		}
	}
	f.defaults = known[len(args):]
	if len(f.defaults) > 0 {
		f.Notes = append(f.Notes, "xacro arguments left at their defaults: "+listed(f.defaults))
	}
}

// Explain adds to an error about the robot the xacro arguments that may be its cause.
func (f *File) Explain(err error) error {
	if err == nil || len(f.defaults) == 0 {
		return err
	}
	return fmt.Errorf("%w. These xacro arguments were left at their defaults: %s. %s",
		err, strings.Join(f.defaults, " "), argumentAdvice)
}

const argumentAdvice = "Give an argument as name:=value, after the model in `khjb init` or under `args` in the problem's system"

// stage puts our answer to $(find) in scratch, and returns a path at which xacro can read the file.
func (f *File) stage(scratch string, data []byte) (string, error) {
	module := filepath.Join(scratch, "ament_index_python")
	path, err := filepath.Abs(f.Path)
	err = errors.Join(err, os.Mkdir(module, 0o700), os.WriteFile(filepath.Join(module, "__init__.py"), nil, 0o600),
		os.WriteFile(filepath.Join(module, "packages.py"), packagesModule, 0o600))
	if err != nil || utf8.Valid(data) && !bytes.Contains(data, []byte{0}) {
		return path, err
	}
	// xacro reads only UTF-8, so it gets a copy, whose includes must still lead to the original's folder.
	for _, include := range f.Root.FindElements("//xacro:include") {
		if name := include.SelectAttrValue("filename", ""); !filepath.IsAbs(name) && !strings.HasPrefix(name, "$") {
			include.CreateAttr("filename", filepath.Join(filepath.Dir(path), name))
		}
	}
	path = filepath.Join(scratch, filepath.Base(path))
	return path, etree.NewDocumentWithRoot(f.Root.Copy()).WriteToFile(path)
}

func runXacro(
	ctx context.Context, scratch string, packages map[string]string, args []string,
) (output []byte, complaint string, err error) {
	program, found := child.Companion("xacro")
	if !found {
		return nil, "", errors.New("the program is not on the PATH; source bin/setup.sh or your ROS installation, or run `pip install xacro`")
	}
	table, err := json.Marshal(packages)
	if err != nil {
		return nil, "", err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, xacroTimeout, fmt.Errorf("it had not finished after %v", xacroTimeout))
	defer cancel()
	var stderr strings.Builder
	command := exec.CommandContext(ctx, program, args...)
	command.Stderr = &stderr
	modules := strings.Join(append([]string{scratch}, filepath.SplitList(os.Getenv("PYTHONPATH"))...),
		string(os.PathListSeparator))
	command.Env = append(os.Environ(), "PYTHONPATH="+modules, "PYTHONUTF8=1", "KHJB_PACKAGES="+string(table))
	if output, err = command.Output(); ctx.Err() != nil {
		err = context.Cause(ctx)
	} else if len(output) > maxFileBytes {
		err = fmt.Errorf("it made more than the %d MB that a model may have", maxFileBytes>>20)
	}
	return output, stderr.String(), err
}

func xacroError(err error, complaint string, absent []string) error {
	complaint = strings.TrimSpace(complaint)
	if complaint != "" && errors.As(err, new(*exec.ExitError)) {
		err = errors.New(complaint)
	}
	advice := ""
	if len(absent) > 0 {
		advice = fmt.Sprintf("\nNot found: package %s. Source the workspace that has it, or add its folder to ROS_PACKAGE_PATH.", strings.Join(absent, ", "))
	} else if strings.Contains(complaint, "Undefined substitution argument") {
		advice = "\n" + argumentAdvice + "."
	}
	return fmt.Errorf("xacro failed: %w%s", err, advice)
}
