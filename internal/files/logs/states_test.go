package logs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func readStates(t *testing.T, text string) ([][]float64, error) {
	path := filepath.Join(t.TempDir(), "starts.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadStates(t.Context(), edited(t, "."), path, nil)
}

func TestStatesAreReadWithOrWithoutAHeader(t *testing.T) {
	for _, text := range []string{
		"0.5,-1\n3,2.25",
		"\ufeffStarts of run 3\r\n\r\n0,5;-1\r\n3;2,25\r\n",
		"```\nangle,célérité\n-,mrad/s\n０．５,-1000\n3,2250\n```\n",
		"# angle célérité\n 0.5  -1\n# far\n 3  2.25\n",
		"Célérité (mrad/s),t,note,ANGLE\n-1000,0,a,0.5\n2250,0,b,3,\n",
	} {
		if got, err := readStates(t, text); err != nil || !cmp.Equal(got, [][]float64{{0.5, -1}, {3, 2.25}}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestBadStatesNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "has no states",
		"speed,angle\n1,2\n":                 `:1: no column "célérité"`,
		"1,2,3\n1,2\n":                       ":1: is not one number for each",
		"1,2\n1,2,3\n":                       ":2: has 3 cells",
		"1,2\n1\n":                           ":2: has no value of célérité",
		"1,2\ninf,1\n":                       "is not finite; correct it, or remove the row",
		"1,2\nNaN,1\n":                       `:2: "NaN", for angle, is not a number`,
		strings.Repeat("1,2\n", maxStates+1): "limit of 100000",
	} {
		if _, err := readStates(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %q", text, err, want)
		}
	}
}
