package report

// Sizes, in points.
const (
	chartWidth     = 300 // about a phone's, so that text keeps its size on any screen
	logWidth       = 900 // the page's, because a log has far more detail than a run
	mapHeight      = 270 // with its key, it leaves the map about square
	keyHeight      = 26
	seriesHeight   = 135
	learningHeight = 190
	errorRowHeight = 14 // one line of text for each state
	labelSize      = 10
	tickSize       = 8.5
)

// Axes.
const (
	mostTicks     = 7    // whose labels fit across a chart
	longLabel     = 32   // letters that fit along a map's axis
	shortLabel    = 16   // and up the side of a series
	seriesMargin  = 0.04 // of the values' span, above and below them
	forecastRoom  = 0.25 // of a log's span, beyond which a forecast is cut off
	leastResidual = 1e-9 // the foot of the convergence chart, above rounding
	leastError    = 1e-6 // of the motion; a smaller error makes no difference
	usedTint      = 0.2  // of sky blue, behind the used stretches; page.css has the same colour
)

// Maps.
const (
	mostPlanes      = 28  // every pair of eight states
	gridSize        = 129 // points along each axis at which the policy is asked; odd, to have one at the middle
	pictureSize     = 600 // pixels along each axis
	mostBands       = 20  // that the eye can tell apart
	leastValueShare = 0.4 // of a map that the value's colours cover at least
	mostValueShare  = 0.98
	valueHeadroom   = 1.25  // times the highest start's value, up to which the colours go
	steadyPeriods   = 100   // allowed for an input with a rate_weight to settle
	steadyChange    = 1e-3  // of the input in one period, below which it has settled
	nearestPoints   = 0.012 // of a map's width; closer points of a path are not drawn
	mostPathPoints  = 600   // keeps a run that circles for ever from filling the page
)

// Runs.
const (
	triedRuns = 20
	shownRuns = 8   // More would hide the map.
	stretches = 250 // into which a run is cut, about one for each point of width; each keeps its extremes
	farWidths = 3   // of a range, outside it, where a run has blown up
)
