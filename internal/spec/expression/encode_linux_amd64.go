//go:build !noasm

package expression

import (
	"encoding/binary"
	"math"
)

// Opcodes of AVX, with their map in the high byte (Intel's Software Developer's Manual, volume 2, chapter 2.3).
const (
	avxLoad, avxStore                   = 0x110, 0x111
	avxSqrt, avxXor                     = 0x151, 0x157
	avxAdd, avxMul, avxSub, avxDiv      = 0x158, 0x159, 0x15c, 0x15e
	avxShift, avxCompare                = 0x173, 0x1c2
	avxRound, avxBlend                  = 0x309, 0x34b
	shiftRight, shiftLeft               = 2, 6 // in place of avxShift's first register
	whenLess, whenLessEqual, whenDiffer = 1, 2, 4
	roundDown                           = 9
)

const (
	registers = 15 // that hold slots
	scratch   = 15 // the one that is left
	nowhere   = -1
)

// operand is a register, or else a slot in memory.
type operand struct{ register, slot int }

func inRegister(r int) operand { return operand{register: r} }

// encoder writes x86-64 code for steps. DI points to the slots. When registers run out, it frees the one
// whose next use is furthest off (Belady's rule).
type encoder struct {
	code     []byte
	lanes    int
	uses     [][]int // for each slot, the steps still to come that read it
	register []int   // of each slot, or nowhere
	slot     [registers]int
	unsaved  [registers]bool
}

func encode(p *Program, lanes int) (code []byte, blocks []block) {
	e := encoder{lanes: lanes, uses: make([][]int, len(p.slots)), register: make([]int, len(p.slots))}
	for i := range e.register {
		e.register[i] = nowhere
	}
	for r := range e.slot {
		e.slot[r] = nowhere
	}
	for k, s := range p.steps {
		for _, slot := range [3]int32{s.a, s.b, s.c} {
			e.uses[slot] = append(e.uses[slot], k)
		}
	}
	for steps := p.steps; len(steps) > 0 || len(blocks) == 0; {
		b := block{entry: len(e.code)}
		for ; len(steps) > 0 && isInline(steps[0].op); steps = steps[1:] {
			e.step(steps[0])
		}
		e.leave()
		for ; len(steps) > 0 && !isInline(steps[0].op); steps = steps[1:] {
			b.calls = append(b.calls, steps[0])
			e.retire(steps[0])
		}
		blocks = append(blocks, b)
	}
	return e.code, blocks
}

func (e *encoder) step(s step) {
	a := e.load(int(s.a), nowhere)
	if s.op == opOutput {
		e.arithmetic(avxStore, a, 0, operand{nowhere, int(s.to)})
		e.retire(s)
		return
	}
	b, c := e.find(s.b), e.find(s.c)
	if s.op == opSelect { // Bitwise instructions would read past a single number in memory.
		e.packed(avxXor, scratch, scratch, inRegister(scratch))
		e.arithmetic(avxCompare, scratch, scratch, inRegister(a), whenDiffer)
		b = inRegister(e.load(int(s.b), nowhere))
		c = inRegister(e.load(int(s.c), b.register))
	}
	e.retire(s)
	to := e.claim(nowhere) // It may be an operand's, which stays intact until the last instruction.
	e.instructions(s.op, to, a, b, c)
	e.slot[to], e.register[s.to], e.unsaved[to] = int(s.to), to, true
}

func (e *encoder) instructions(op opcode, to, a int, b, c operand) {
	switch op {
	case opAdd:
		e.arithmetic(avxAdd, to, a, b)
	case opSub:
		e.arithmetic(avxSub, to, a, b)
	case opMul:
		e.arithmetic(avxMul, to, a, b)
	case opDiv:
		e.arithmetic(avxDiv, to, a, b)
	case opSqrt:
		e.packed(avxSqrt, to, 0, inRegister(a))
	case opFloor:
		e.packed(avxRound, to, 0, inRegister(a), roundDown)
	case opAbs: // Shift the sign out.
		e.packed(avxShift, shiftLeft, to, inRegister(a), 1)
		e.packed(avxShift, shiftRight, to, inRegister(to), 1)
	case opSelect:
		e.packed(avxBlend, to, c.register, b, scratch<<4)
	case opLess:
		e.compare(to, a, b, whenLess)
	case opLessEqual:
		e.compare(to, a, b, whenLessEqual)
	}
}

// compare sets a register to 1 or 0. A mask of all ones, shifted twice, is the bits of 1.
func (e *encoder) compare(to, a int, b operand, when byte) {
	e.arithmetic(avxCompare, to, a, b, when)
	e.packed(avxShift, shiftLeft, to, inRegister(to), 54)
	e.packed(avxShift, shiftRight, to, inRegister(to), 2)
}

func (e *encoder) find(slot int32) operand { return operand{e.register[slot], int(slot)} }

// load returns the register that holds a slot. It leaves the register keep alone.
func (e *encoder) load(slot, keep int) int {
	if e.register[slot] == nowhere {
		r := e.claim(keep)
		e.arithmetic(avxLoad, r, 0, operand{nowhere, slot})
		e.slot[r], e.register[slot] = slot, r
	}
	return e.register[slot]
}

// retire notes that a step has read its operands.
func (e *encoder) retire(s step) {
	for _, slot := range [3]int32{s.a, s.b, s.c} {
		e.uses[slot] = e.uses[slot][1:]
	}
}

func (e *encoder) nextUse(r int) int {
	if e.slot[r] == nowhere || len(e.uses[e.slot[r]]) == 0 {
		return math.MaxInt
	}
	return e.uses[e.slot[r]][0]
}

// claim returns an empty register other than keep.
func (e *encoder) claim(keep int) int {
	best := nowhere
	for r := range registers {
		if r != keep && (best == nowhere || e.nextUse(r) > e.nextUse(best)) {
			best = r
		}
	}
	e.release(best)
	return best
}

// release empties a register, and saves its value if a later step needs it.
func (e *encoder) release(r int) {
	if e.slot[r] == nowhere {
		return
	}
	if e.unsaved[r] && len(e.uses[e.slot[r]]) > 0 {
		e.arithmetic(avxStore, r, 0, operand{nowhere, e.slot[r]})
	}
	e.register[e.slot[r]] = nowhere
	e.slot[r], e.unsaved[r] = nowhere, false
}

// leave returns to Go, whose code is slow while the registers' upper halves are in use.
func (e *encoder) leave() {
	for r := range registers {
		e.release(r)
	}
	if e.lanes > 1 {
		e.code = append(e.code, 0xc5, 0xf8, 0x77) // VZEROUPPER
	}
	e.code = append(e.code, 0xc3) // RET
}

// arithmetic writes an instruction on exactly the program's lanes.
func (e *encoder) arithmetic(opcode, reg, source int, rm operand, immediate ...byte) {
	if e.lanes > 1 {
		e.packed(opcode, reg, source, rm, immediate...)
		return
	}
	const scalarDouble = 3
	e.vex(scalarDouble, opcode, reg, source, rm, immediate)
}

// packed writes an instruction on whole registers.
func (e *encoder) packed(opcode, reg, source int, rm operand, immediate ...byte) {
	const packedDouble, fullWidth = 1, 4
	if e.lanes > 1 {
		e.vex(packedDouble|fullWidth, opcode, reg, source, rm, immediate)
	} else {
		e.vex(packedDouble, opcode, reg, source, rm, immediate)
	}
}

// vex writes a VEX prefix, the opcode, ModRM, and any displacement from DI.
func (e *encoder) vex(form, opcode, reg, source int, rm operand, immediate []byte) {
	const di = 7
	high := func(r int) int { return ^r >> 3 & 1 }
	last := ^source&15<<3 | form
	if opcode>>8 == 1 && rm.register < 8 {
		e.code = append(e.code, 0xc5, byte(high(reg)<<7|last))
	} else {
		e.code = append(e.code, 0xc4, byte(high(reg)<<7|1<<6|high(max(rm.register, 0))<<5|opcode>>8), byte(last))
	}
	e.code = append(e.code, byte(opcode))
	if rm.register != nowhere {
		e.code = append(e.code, byte(3<<6|reg&7<<3|rm.register&7))
	} else {
		e.code = append(e.code, byte(2<<6|reg&7<<3|di))
		e.code = binary.LittleEndian.AppendUint32(e.code, uint32(8*e.lanes*rm.slot))
	}
	e.code = append(e.code, immediate...)
}
