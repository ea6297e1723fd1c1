package child

import (
	"bytes"
	"fmt"
	"strconv"
)

// AskNumbers sends the lists as one line of numbers between commas, and reads as many as dst holds from the answer.
func (p *Process) AskNumbers(dst []float64, lists ...[]float64) error {
	p.question = p.question[:0]
	for _, list := range lists {
		for _, x := range list {
			p.question = append(strconv.AppendFloat(p.question, x, 'g', -1, 64), ',')
		}
	}
	p.question[len(p.question)-1] = '\n'
	answer, err := p.Ask(p.question)
	if err == nil && !parseNumbers(dst, answer) {
		err = p.Fail(fmt.Errorf("answered %s to %s; it must print %d numbers between commas, and anything else to standard error",
			Quote(answer), Quote(p.question), len(dst)))
	}
	return err
}

// parseNumbers also takes what is printed by default: a byte-order mark, brackets, a last comma, or spaces for commas.
func parseNumbers(dst []float64, line []byte) bool {
	line = bytes.Trim(line, "\ufeff[](), \t")
	fields := bytes.Split(line, []byte{','})
	if len(fields) == 1 {
		fields = bytes.Fields(line)
	}
	if len(fields) != len(dst) {
		return false
	}
	for i, field := range fields {
		var err error
		if dst[i], err = strconv.ParseFloat(string(bytes.TrimSpace(field)), 64); err != nil {
			return false
		}
	}
	return true
}
