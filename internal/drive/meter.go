package drive

import (
	"fmt"
	"time"
)

// Timing is how long an answer took.
type Timing struct {
	Latency   time.Duration // from the sample's arrival to the command's departure
	Wall, CPU time.Duration // of the answering alone
}

// meter has running means of the time to answer, and the most processor time of late.
type meter struct{ wall, cpu, peak time.Duration }

// Timed takes the timing of the last answer.
func (d *Drive) Timed(t Timing) {
	d.tally.latency += t.Latency
	d.tally.worstLatency = max(d.tally.worstLatency, t.Latency)
	// One long preemption must not make the policy look slow.
	d.meter.wall += (min(t.Wall, 2*d.plan.Period) - d.meter.wall) / meterSpan
	d.meter.cpu += (t.CPU - d.meter.cpu) / meterSpan
	d.meter.peak = max(t.CPU, d.meter.peak-d.meter.peak/peakSpan)
}

// Slow reports whether answers take so long that a queue of samples would never clear.
func (d *Drive) Slow() bool { return d.meter.wall.Seconds() > slowShare*d.plan.Spec.Period }

// Advice says why answers are late, and what to do about it.
func (d *Drive) Advice() string {
	period, needed := d.plan.Period, d.meter.peak.Round(time.Microsecond)
	if d.meter.cpu.Seconds() <= slowShare*period.Seconds() && d.meter.peak <= period {
		return fmt.Sprintf("the policy needs only %v of its period of %v, so its thread is being kept waiting; stop other busy programs, or give it a higher priority",
			d.meter.cpu.Round(time.Microsecond), period)
	}
	fix := "learn it with a longer period, or use a faster computer"
	if d.plan.HasQuicker {
		fix = "set lookahead to false"
	}
	return fmt.Sprintf("the policy takes up to %v, and its period is %v; %s", needed, period, fix)
}
