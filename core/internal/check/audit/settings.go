package audit

// Stream and the next few pick the check's starts, apart from those that settings were chosen on.
const Stream = 20

// What passes.
const (
	// leastSettled is the share of the drawn starts that must settle. Listed and resting ones all must.
	leastSettled = 0.9
	// mostUnsavable is the share of the drawn starts that may be counted apart. Past it, the ranges are wrong.
	mostUnsavable = 0.5
	// breachAllowed is how far past a limit a run may go, as a share of the range: a soft stop gives this much.
	breachAllowed = 0.01
	// Held-out errors of the model. Runs on the system itself vouch for a model that would otherwise be refused.
	errorWarning, errorRefusalUntried, errorRefusal = 0.03, 0.1, 0.5
	// Shares of the way to the goal that have data.
	supportWarning, supportRefusal = 0.9, 0.25
	// gapWarning is the share of cost that a trajectory optimiser may save before it is worth a warning.
	gapWarning = 0.05
)

// How many runs are made.
const (
	// A first batch whose share of settled runs is from closeCall up to, but not, 1 is too near the
	// line to tell. It is then made up to three times as many runs, or to mostRuns.
	closeCall, mostRuns = 0.75, 100
	// fullRuns never end early, so that they show a slow drift from the goal.
	fullRuns = 4
	// The first mostPolished runs are polished, until they add up to polishedPeriods. One longer than
	// mostTraced periods is not kept.
	mostPolished, polishedPeriods, mostTraced = 8, 6000, 50000
)

// When a run has settled.
const (
	// It must stay within its tolerances for holdTime/Frequency, and for holdPeriods.
	holdTime, holdPeriods = 2, 10
	// It may then end, if it is still closing in and is within this share of its tolerances.
	deepInside = 0.25
	// noiseSlack widens the tolerances of a noisy run that has arrived: 4σ would be passed now and then.
	noiseSlack = 1.5
	// visitTime is the time between the states of a run that are kept, in 1/Frequency.
	visitTime = 0.05
)

// An input chatters if it jumps by chatterJump of its span and straight back, in chatterShare of
// the periods of a run and at least chatterCount times. A bang-bang input jumps, but not straight back.
const chatterJump, chatterShare, chatterCount = 0.1, 0.03, 8

// saturatedShare of a failed run spent at an input's limit puts the blame on that limit.
const saturatedShare = 0.7

// rangeEdge is the share of a range within which a failed run has reached its end.
const rangeEdge = 0.05

// parkedWithin is how near the goal a run must end, in tolerances, to be stuck there and not lost.
const parkedWithin = 15
