package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/khjb/khjb/core"
)

// A meter shows progress and notes: as a bar on a terminal, and elsewhere as a line for each stage.
type meter struct {
	out      io.Writer
	terminal bool
	last     core.Progress
	bar      *progressbar.ProgressBar
}

func newMeter(out io.Writer) *meter {
	file, ok := out.(*os.File)
	return &meter{out: out, terminal: ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"}
}

func (m *meter) show(p core.Progress) {
	switch {
	case !m.terminal && p.Stage != m.last.Stage:
		fmt.Fprintln(m.out, p.Stage)
	case m.terminal && (m.bar == nil || p.Stage != m.last.Stage || p.Total != m.last.Total || p.Done < m.last.Done):
		m.clear()
		m.bar = newBar(m.out, p)
	}
	m.last = p
	if m.bar != nil && p.Total > 0 {
		_ = m.bar.Set(min(p.Done, p.Total)) // A bar that cannot be drawn must not stop the work.
	}
}

func newBar(out io.Writer, p core.Progress) *progressbar.ProgressBar {
	const spinner = -1
	total := p.Total
	if total == 0 {
		total = spinner
	}
	return progressbar.NewOptions(total,
		progressbar.OptionSetWriter(out), progressbar.OptionSetDescription(p.Stage), progressbar.OptionSetWidth(20),
		progressbar.OptionThrottle(50*time.Millisecond), progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
}

// clear takes the bar off the screen, so that other text can follow.
func (m *meter) clear() {
	if m.bar != nil {
		_ = m.bar.Finish()
		m.bar = nil
	}
}

func (m *meter) say(label, text string) {
	m.clear()
	fmt.Fprintf(m.out, "%s: %s\n", label, printable(text))
}

func (m *meter) note(text string) { m.say("note", text) }

func (m *meter) warn(warnings []string) {
	for _, text := range warnings {
		m.say("warning", text)
	}
}
