package main

import (
	_ "embed"
	"fmt"
	"runtime/debug"
	"strings"
)

const release = "0.1.0"

// archivedCommit is filled in by git archive (see .gitattributes), since an archive has no history to ask.
//
//go:embed commit.txt
var archivedCommit string

// stampedCommit is set by packaging/stage.sh.
var stampedCommit string

func version() string { return fmt.Sprintf("%s (commit %s)", release, commit()) }

func commit() string {
	if !strings.HasPrefix(archivedCommit, "$") {
		return strings.TrimSpace(archivedCommit)
	} else if stampedCommit != "" {
		return stampedCommit
	}
	settings := map[string]string{"vcs.revision": "unknown"}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			settings[setting.Key] = setting.Value
		}
	}
	if settings["vcs.modified"] == "true" {
		return settings["vcs.revision"] + "-modified"
	}
	return settings["vcs.revision"]
}
