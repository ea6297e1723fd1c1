package logs

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/spec/problem"
)

// join completes the logs that hold the lead state with signals from those that do not, and returns the former.
func join(spec *problem.Spec, all []*log) (leads []*log, err error) {
	var others []*log
	for _, l := range all {
		if l.lacks[leadState(spec)] == nil {
			leads = append(leads, l)
		} else {
			others = append(others, l)
		}
	}
	if len(leads) == 0 {
		return nil, others[0].lacks[leadState(spec)]
	}
	used := map[*log]bool{}
	wanted := signals(spec, true)[1:]
	for i, s := range wanted {
		if err := joinSignal(i, s, leads, others, used); err != nil {
			return nil, err
		}
	}
	for _, l := range leads {
		for i, s := range wanted {
			if slices.ContainsFunc(l.pieces, func(p *piece) bool { return len(p.series[i].times) > 0 }) {
				l.lacks[i] = nil
			} else if l.lacks[i] != nil && !s.estimable {
				return nil, l.lacks[i]
			}
		}
	}
	for _, l := range others {
		if !used[l] {
			return nil, l.lacks[leadState(spec)]
		}
	}
	return leads, nil
}

// part is one signal of one piece, with its span on the log's own clock.
type part struct {
	*log
	*series
	from, to float64
}

func newPart(l *log, signal, timedBy *series) part {
	return part{l, signal, l.zero + timedBy.times[0], l.zero + timedBy.times[len(timedBy.times)-1]}
}

func (p part) overlaps(o part) bool { return p.from <= o.to && o.from <= p.to }

// sharesAState reports whether two logs hold one state. Then they are different runs, and not halves of one.
func (l *log) sharesAState(other *log) bool {
	for i := range l.spec.States {
		if l.lacks[i] == nil && other.lacks[i] == nil {
			return true
		}
	}
	return false
}

func (l *log) needs(signal int) bool {
	return l.lacks[signal] != nil || signal >= len(l.spec.States) && !l.own && (l.guessed[signal] || !l.varies(signal))
}

func joinSignal(i int, s signal, leads, others []*log, used map[*log]bool) error {
	var needs, offers []part
	for _, l := range slices.Concat(leads, others) {
		for _, p := range l.pieces {
			if lead := &p.series[leadState(l.spec)]; len(lead.times) >= leastRows && l.needs(i) {
				needs = append(needs, newPart(l, &p.series[i], lead))
			} else if len(p.series[i].times) > 0 && slices.Contains(others, l) {
				offers = append(offers, newPart(l, &p.series[i], &p.series[i]))
			}
		}
	}
	// A file of zeros does not compete with one of commands.
	if live := slices.DeleteFunc(slices.Clone(offers), func(p part) bool { return !p.varies(i) }); len(live) > 0 {
		offers = live
	}
	for k, need := range needs {
		found := slices.DeleteFunc(slices.Clone(offers), func(p part) bool {
			return !p.overlaps(need) || p.sharesAState(need.log)
		})
		slices.SortStableFunc(found, func(a, b part) int { return cmp.Compare(a.from, b.from) })
		switch ambiguous := overlapEachOther(found); {
		case len(found) == 0 && len(offers) > 0 && need.lacks[i] != nil && !s.estimable && len(need.pieces) == 1 &&
			!offers[0].overlaps(need):
			return need.errorf(0, "has no %s, and cannot be joined to %s: its time runs from %.2f to %.2f s, and the other's from %.2f to %.2f s; save both with one clock and one unit",
				s.name, offers[0].path, need.from, need.to, offers[0].from, offers[0].to)
		case len(found) == 0:
			continue
		case ambiguous && len(needs) == len(offers): // Each run starts its clock afresh.
			found = offers[k : k+1]
			need.notef(0, "several logs of %s cover the same times, so they are paired in the order in which they are listed", s.name)
		case ambiguous:
			return need.errorf(0, "%s could come from any of %s, whose times overlap; list one for each log of the states, in the same order", s.name, pathsOf(found))
		}
		*need.series = need.gather(found)
		need.notef(0, "%s is read from %s, joined by time", s.name, pathsOf(found))
		for _, p := range found {
			used[p.log] = true
		}
	}
	return nil
}

// overlapEachOther takes parts in the order of their starts.
func overlapEachOther(parts []part) bool {
	for k := 1; k < len(parts); k++ {
		if parts[k].from < parts[k-1].to {
			return true
		}
	}
	return false
}

// gather puts other parts end to end, on this one's clock.
func (p part) gather(others []part) series {
	var all series
	for _, o := range others {
		for _, t := range o.times {
			all.times = append(all.times, math.Round((t+(o.zero-p.zero))*1e9)/1e9)
		}
		all.values = append(all.values, o.values...)
	}
	return all.rising(true)
}

func pathsOf(parts []part) string {
	paths := make([]string, len(parts))
	for k, p := range parts {
		paths[k] = p.path
	}
	return listed(slices.Compact(paths))
}

// listed joins names for a message.
func listed(names []string) string {
	const most = 30
	if len(names) > most {
		names = append(names[:most:most], "…")
	}
	return strings.Join(names, ", ")
}
