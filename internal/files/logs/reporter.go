package logs

import "fmt"

// reporter puts one file's place in errors and notes.
type reporter struct {
	path   string
	notify func(string)
	noted  map[string]bool
}

func newReporter(path string, notify func(string)) *reporter {
	if notify == nil {
		notify = func(string) {}
	}
	return &reporter{path, notify, map[string]bool{}}
}

// place names a line, or with 0 the whole file.
func (r *reporter) place(line int) string {
	if line == 0 {
		return r.path
	}
	return fmt.Sprintf("%s:%d", r.path, line)
}

func (r *reporter) errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.place(line), fmt.Errorf(format, args...))
}

// notef tells the user something, once for each file.
func (r *reporter) notef(line int, format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !r.noted[note] {
		r.noted[note] = true
		r.notify(r.place(line) + ": " + note)
	}
}
