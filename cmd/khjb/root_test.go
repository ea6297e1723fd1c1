package main

import (
	"os"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

func TestInspectGivesTheProblemBack(t *testing.T) {
	d := newDesk(t)
	if got := d.succeed("inspect cart.khjb --problem"); got != cart {
		t.Errorf("got %q", got)
	}
	if got := d.succeed("inspect cart.khjb"); !strings.Contains(got, "rest at x = 0, v = 0") {
		t.Errorf("got %s", got)
	}
}

func TestEveryCommandRefusesADamagedPolicy(t *testing.T) {
	d := newDesk(t)
	d.write("cut.khjb", string(cartPolicy()[:len(cartPolicy())/2]))
	for _, line := range []string{"act cut.khjb", "inspect cut.khjb", "run cart.yaml cut.khjb", "report cut.khjb -o r.html"} {
		d.refuse(line, "", "cut.khjb: ")
	}
}

func TestMisuseShowsTheWay(t *testing.T) {
	d := newDesk(t)
	d.refuse("lern", "", "learn")
	d.refuse("act cart.khjb --fast", "", "usage: khjb act POLICY")
	d.refuse("act cart.khjb more", "", "too many arguments: more")
}

func TestCompletionOffersTheRightFiles(t *testing.T) {
	d := newDesk(t)
	for line, want := range map[string]string{"__complete run c": "yaml\nyml\n", "__complete run cart.yaml c": "khjb\n", "__complete ins": "inspect"} {
		if got := d.succeed(line); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestNoteTakesTheBarOffItsLine(t *testing.T) {
	var screen strings.Builder
	m := &meter{out: &screen, terminal: true}
	m.show(core.Progress{Stage: "solving", Done: 1, Total: 4})
	m.note("a \x1b[31m name")
	if got := screen.String(); !strings.Contains(got, "solving") || !strings.HasSuffix(got, "\rnote: a \ufffd[31m name\n") {
		t.Errorf("got %q", got)
	}
}

func readRepo(t *testing.T, name string) string {
	text, err := os.ReadFile(testfiles.Repo(name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestPackagesNameTheSameRelease(t *testing.T) {
	for _, name := range []string{"packaging/package.xml", "msgs/package.xml"} {
		if !strings.Contains(readRepo(t, name), "<version>"+release+"</version>") {
			t.Errorf("%s is not at version %s", name, release)
		}
	}
}

func TestManualHasEveryCommandAndFlag(t *testing.T) {
	manual := readRepo(t, "docs/commands.md")
	for _, cmd := range newRootCommand().Commands() {
		_, section, found := strings.Cut(manual, "\n## "+cmd.Name()+"\n")
		section, _, _ = strings.Cut(section, "\n## ")
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !found || !strings.Contains(section, "--"+flag.Name) {
				t.Errorf("docs/commands.md lacks %s --%s", cmd.Name(), flag.Name)
			}
		})
	}
}
