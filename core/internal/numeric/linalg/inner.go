package linalg

// The inner loops, in plain Go. They serve processors without vector
// code, finish the ragged ends that it leaves, and are what it is tested against.

// tilePlain adds alpha·a·b to a full tile of c. a is packed by columns, b by rows.
func tilePlain(c []float64, stride int, alpha float64, a, b []float64) {
	terms := len(a) / tileRows
	for i := 0; i < tileRows; i += 2 {
		for j := 0; j < tileCols; j += 4 {
			var s00, s01, s02, s03, s10, s11, s12, s13 float64
			for k := range terms {
				x, y := (*[2]float64)(a[k*tileRows+i:]), (*[4]float64)(b[k*tileCols+j:])
				s00, s01, s02, s03 = s00+x[0]*y[0], s01+x[0]*y[1], s02+x[0]*y[2], s03+x[0]*y[3]
				s10, s11, s12, s13 = s10+x[1]*y[0], s11+x[1]*y[1], s12+x[1]*y[2], s13+x[1]*y[3]
			}
			for n, sum := range [...]float64{s00, s01, s02, s03, s10, s11, s12, s13} {
				c[(i+n/4)*stride+j+n%4] += alpha * sum
			}
		}
	}
}

// addDotsPlain adds alpha·(row i of a)·x to each y[i].
func addDotsPlain(y []float64, alpha float64, a view, x []float64) {
	if len(x) == 0 {
		return
	}
	for i := range y {
		var sum float64
		for j, entry := range a.row(i)[:len(x)] {
			sum += entry * x[j]
		}
		y[i] += alpha * sum
	}
}

// addDotPairsPlain adds a·x to y, and a·w to z.
func addDotPairsPlain(y, z []float64, a view, x, w []float64) {
	addDotsPlain(y, 1, a, x)
	addDotsPlain(z, 1, a, w)
}

// addRowsPlain adds alpha·Σ weights[i]·(row i of a) to y. weights has one column.
func addRowsPlain(y []float64, alpha float64, weights, a view) {
	if len(y) == 0 {
		return
	}
	for i := range a.rows {
		weight := alpha * weights.at(i, 0)
		for j, entry := range a.row(i)[:len(y)] {
			y[j] += weight * entry
		}
	}
}
