package report

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/khjb/khjb/internal/testing/testslow"
)

// sight is what testdata/look.js finds in a page.
type sight struct {
	Error, FirstHeading                string
	Injected, BrokenPictures, CutTexts int
	Outside, Options, Before, After    []string
	Overflow                           float64
}

// look opens a page in headless Chromium, once in a frame of each width.
func look(t *testing.T, page []byte, widths ...int) (sights []sight) {
	script, err := os.ReadFile("testdata/look.js")
	if err != nil {
		t.Fatal(err)
	}
	host := `<!DOCTYPE html><meta charset="utf-8"><pre id="sights"></pre>`
	for _, width := range widths {
		host += fmt.Sprintf(`<iframe width="%d" height="800" srcdoc="%s"></iframe>`, width, html.EscapeString(string(page)))
	}
	folder := t.TempDir()
	path := filepath.Join(folder, "host.html")
	if err := os.WriteFile(path, fmt.Appendf(nil, "%s<script>%s</script>", host, script), 0o666); err != nil {
		t.Fatal(err)
	}
	flags := strings.Fields("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --virtual-time-budget=60000 --dump-dom")
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // It will not start as root otherwise.
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, findBrowser(t),
		append(flags, "--user-data-dir="+folder, "file://"+path)...).Output()
	found := regexp.MustCompile(`(?s)<pre id="sights">(.*?)</pre>`).FindSubmatch(dom)
	if err != nil || found == nil || json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &sights) != nil ||
		len(sights) != len(widths) {
		t.Fatalf("the browser gave %v and %.300s", err, dom)
	}
	return sights
}

func findBrowser(t *testing.T) string {
	for _, name := range []string{"google-chrome", "chromium", "chromium-browser"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatal("CI needs chromium on the PATH")
	}
	t.Skip("there is no chromium on the PATH")
	return ""
}

func TestPageInABrowser(t *testing.T) {
	testslow.SkipIfShort(t)
	const name = "</script><b>"
	policy := learn(t, `
states:
  - {name: x, range: [-2, 2]}
  - {name: v, range: [-2, 2]}
  - {name: "</script><b>", range: [-1000, 1000]}
inputs: [{name: "\"><b onload='θ", weight: 1, limits: [-1, 2]}]
cost: x^2 + v^2 # </pre><b>
period: 0.05
system: {command: ["<b>"]}
solver: {seconds: 0.2, lookahead: off}`, func(dst, x, u []float64) { dst[0], dst[1], dst[2] = x[1], u[0], -x[2] })
	page, err := Page(t.Context(), policy, "</title><b>.khjb")
	if err != nil {
		t.Fatal(err)
	}
	widths := []int{1400, 340}
	for k, s := range look(t, page, widths...) {
		if s.Error != "" || s.Injected > 0 || s.BrokenPictures > 0 || s.CutTexts > 0 || len(s.Outside) > 0 ||
			s.Overflow > 0 {
			t.Errorf("at %d px: %+v", widths[k], s)
		}
		if !strings.HasPrefix(s.FirstHeading, "This policy passed") {
			t.Errorf("the page starts with %q, and not with the verdict", s.FirstHeading)
		}
		if want := []string{"x and v", "x and " + name, "v and " + name}; !slices.Equal(s.Options, want) {
			t.Errorf("the reader can pick %q, want %q", s.Options, want)
		}
		if !slices.Contains(s.Before, "x") || slices.Contains(s.Before, name) || slices.Contains(s.After, "x") ||
			!slices.Contains(s.After, name) {
			t.Errorf("picking the last axes changed the labels from %q to %q", s.Before, s.After)
		}
	}
}
