package main

import (
	"bufio"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/khjb/khjb/core"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

func TestActAnswersEachLineBeforeTheNext(t *testing.T) {
	cmd := newDesk(t).command("act cart.khjb")
	questions, _ := cmd.StdinPipe()
	output, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	answers := bufio.NewScanner(output)
	for _, x := range [][2]float64{{1, 0}, {-0.5, -1}, {0.1, 0.2}} {
		fmt.Fprintf(questions, "%g, %g\n\n", x[0], x[1])
		answers.Scan()
		want := -x[0] - math.Sqrt(3)*x[1]
		if got, _ := strconv.ParseFloat(answers.Text(), 64); math.Abs(got-want) > 0.1*math.Abs(want) {
			t.Errorf("at %v got %q, and Riccati gives %g", x, answers.Text(), want)
		}
	}
	questions.Close()
	if answers.Scan() || cmd.Wait() != nil {
		t.Errorf("got a further answer %q, or %v", answers.Text(), cmd.ProcessState)
	}
}

func TestEmptyLineStartsANewRun(t *testing.T) {
	d := newDesk(t)
	d.write("smooth.yaml", strings.Replace(cart, "weight: 1", "weight: 1, rate_weight: 0.01", 1))
	d.succeed("learn smooth.yaml -o smooth.khjb")
	stdout, _, err := d.try("act smooth.khjb", "1,0\n1,0\n\n1,0\n")
	if u := strings.Fields(stdout); err != nil || len(u) != 3 || u[0] == u[1] || u[0] != u[2] {
		t.Errorf("got %q and %v; the input should build up, and then start again", u, err)
	}
}

func TestActReadsAnyOrdinaryText(t *testing.T) {
	policy, _ := core.ParsePolicy(cartPolicy())
	answer := func(text string) string {
		var out strings.Builder
		if err := act(policy, iotest.HalfReader(strings.NewReader(text)), &out); err != nil {
			t.Errorf("%q: %v", text, err)
		}
		return out.String()
	}
	const plain = "1,0.5\n-1,0\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	for _, text := range []string{"\ufeff" + plain, wide, "1,0.5\r\n-1,0\r\n", " 1 ,\t5e-1\n-1.0,+0"} {
		if got, want := answer(text), answer(plain); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestActStopsAtABadLine(t *testing.T) {
	d := newDesk(t)
	for input, words := range map[string]string{
		"1,0\n1\n":                 "line 2 of the input: expected 2 comma-separated numbers (x, v), and found 1",
		"1,0,0\n":                  "found 3",
		"\n\n1,fast\n":             `line 3 of the input: v is "fast"`,
		"nan,0\n":                  "finite",
		"1e999,0\n":                "finite",
		strings.Repeat("1", 1<<20): "is over",
	} {
		d.refuse("act cart.khjb", input, words)
	}
}

func TestNumbersSurviveALine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64(), 1, 6).Draw(t, "state")
		got := make([]float64, len(want))
		err := parseState(got, strings.Split(string(appendNumbers(nil, want)), ","), make([]string, len(want)))
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %v and %v", got, err)
		}
	})
}
