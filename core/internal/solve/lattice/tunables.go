package lattice

// Sizes of the work's parts.
const (
	centreBatch    = 4096 // centres in one task of a sweep: enough to hide the cost of handing it out
	flowBatch      = 2048 // flows in one task, likewise
	cachedRecords  = 128  // records between interpolation and minimisation: they stay in the first cache
	sweepsPerCheck = 4    // so that measuring the residual adds little
)

// firstValue, in CostScale/Frequency, starts a first solve with pins. It must be above the solution.
const firstValue = 30

// Tracing flows.
const (
	// blendWork is the least Work of a model for which blending three flows saves more than it loses.
	blendWork = 64
	// finishChecks is how often in a flow `until` is tested, so that a flow does not jump over the goal region.
	finishChecks = 4
)

// Packing.
const (
	leastPacked = 500_000 // centres: a smaller lattice's file is under 2 MB as it is
	leastBits   = 12      // of the mantissa, so that rounding is far below the differences that a policy reads
)
