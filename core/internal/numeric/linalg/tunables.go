package linalg

// These are counts of float64 entries, apart from the last. They fix the order of each sum,
// so changing one changes the last bits of results.

// A product is blocked as in Goto and van de Geijn (2008). A thread owns a block of the result. It keeps a
// depth×blockCols panel of b in its second-level cache, and a tileRows×depth strip of a in its first.
const (
	tileRows  = 8 // A tile of the result fills the 32 registers of AVX-512. The assembly assumes its shape.
	tileCols  = 24
	depth     = 256
	blockRows = 60 * tileRows
	blockCols = 10 * tileCols
)

const (
	inverseBand    = 4 * tileCols // columns of one task, narrow enough to skip most of a triangle's zeros
	swapSide       = 32           // of a transposed tile, two of which fit in the first-level cache
	stripRows      = 16           // in one task of a recurrence
	overlapDivisor = 24           // A recurrence's threads may be this fraction of the rows apart without waiting.
	hugePageBytes  = 2 << 20
)
