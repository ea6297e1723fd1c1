package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/khjb/khjb/core"
)

// asProgram makes the test binary act as khjb, so that tests see real exit codes, streams and signals.
const asProgram = "KHJB_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
		return
	}
	m.Run()
}

// cart is a double integrator. Its optimal input is −x − √3·v, and its cost to go √3·x² + 2·x·v + √3·v².
const cart = `
states:
  - {name: x, range: [-4, 4]}
  - {name: v, range: [-4, 4]}
inputs:
  - {name: push, weight: 1}
cost: x^2 + v^2
period: 0.01
system: {equations: [v, push]}
solver: {seconds: 0.1}
run: {duration: 10, starts: [[1, 0], [-1, 0.5]]}
`

var cartPolicy = sync.OnceValue(func() []byte {
	p, err := core.ParseProblem([]byte(cart), "cart.yaml")
	if err != nil {
		panic(err)
	}
	system, _ := p.Equations()
	policy, err := core.Learn(context.Background(), p, core.Probed(system), nil)
	if err != nil {
		panic(err)
	}
	return policy.Bytes()
})

// A desk is a user's folder, which starts with cart.yaml and cart.khjb.
type desk struct {
	*testing.T
	folder string
}

func newDesk(t *testing.T) desk {
	d := desk{t, t.TempDir()}
	d.write("cart.yaml", cart)
	d.write("cart.khjb", string(cartPolicy()))
	return d
}

func (d desk) write(name, text string) {
	d.Helper()
	if err := os.WriteFile(filepath.Join(d.folder, name), []byte(text), 0o666); err != nil {
		d.Fatal(err)
	}
}

func (d desk) read(name string) string {
	d.Helper()
	text, err := os.ReadFile(filepath.Join(d.folder, name))
	if err != nil {
		d.Fatal(err)
	}
	return string(text)
}

func (d desk) command(line string) *exec.Cmd {
	self, _ := os.Executable()
	cmd := exec.CommandContext(d.Context(), self, strings.Fields(line)...)
	cmd.Dir, cmd.Env = d.folder, append(os.Environ(), asProgram+"=1")
	return cmd
}

func (d desk) try(line, input string) (stdout, stderr string, err error) {
	var out, complaint strings.Builder
	cmd := d.command(line)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input), &out, &complaint
	err = cmd.Run()
	return out.String(), complaint.String(), err
}

// succeed returns the standard output.
func (d desk) succeed(line string) string {
	d.Helper()
	stdout, stderr, err := d.try(line, "")
	if err != nil {
		d.Fatalf("khjb %s: %v\n%s", line, err, stderr)
	}
	return stdout
}

// refuse expects a non-zero exit, and an error that holds the words.
func (d desk) refuse(line, input, words string) {
	d.Helper()
	if _, stderr, err := d.try(line, input); err == nil || !strings.Contains(stderr, words) {
		d.Errorf("khjb %s: got %v and %q, want an error with %q", line, err, stderr, words)
	}
}

// expectUntouched checks that the policy and the problem are as they were, and that no draft is left.
func (d desk) expectUntouched() {
	d.Helper()
	drafts, _ := filepath.Glob(filepath.Join(d.folder, ".*"))
	if d.read("cart.khjb") != string(cartPolicy()) || d.read("cart.yaml") != cart || len(drafts) > 0 {
		d.Errorf("a file has changed, or a draft is left: %v", drafts)
	}
}
