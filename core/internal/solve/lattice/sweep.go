package lattice

import "math"

// edge joins two neighbouring input levels. Between them V is mixed linearly,
// which keeps the scheme monotone, and r is exact, so the cost along an edge is
// a parabola: Va + cost + s·(Vb − Va + rise + s·curvature), for s from 0 to 1.
type edge struct {
	from, to                  int32 // offsets of the levels' rows of lanes
	cost, rise, curvature     float32
	negativeHalfOverCurvature float32
}

// interpolatePlain sets each row of dst to decay·V(end of flow) + charge, for one record each.
// scratch has a row for each pair.
func interpolatePlain(
	dst, values []float32, cells []int32, fractions []uint16, pairs []int, axes int, decay float32, scratch []float32,
) {
	for k, cell := range cells {
		rows := fractions[k/lanes*(axes+1)*lanes+k%lanes:]
		corners, t := scratch[:len(pairs)], float32(rows[(axes-1)*lanes])*(1.0/fractionOne)
		for c, pair := range pairs {
			low := values[int(cell)+pair]
			corners[c] = low + t*(values[int(cell)+pair+1]-low)
		}
		for d := axes - 2; d >= 0; d-- {
			upper, t := corners[len(corners)/2:], float32(rows[d*lanes])*(1.0/fractionOne)
			corners = corners[:len(upper)]
			for c, high := range upper {
				corners[c] += t * (high - corners[c])
			}
		}
		dst[k] = decay*corners[0] + math.Float32frombits(uint32(rows[axes*lanes])<<16)
	}
}

// minimisePlain sets dst to stage + shift + the least cost along any edge. ends holds levels rows for each block.
func minimisePlain(dst, stage, ends []float32, edges []edge, levels int, shift float32) {
	for k := range dst {
		rows, least := ends[k/lanes*levels*lanes+k%lanes:], float32(math.MaxFloat32)
		for _, e := range edges {
			linear := rows[e.to] - rows[e.from] + e.rise
			s := max(0, min(1, linear*e.negativeHalfOverCurvature))
			least = min(least, rows[e.from]+e.cost+s*(linear+s*e.curvature))
		}
		dst[k] = least + stage[k] + shift
	}
}
