package expression

import (
	"sync"
)

// Lanes is the number of points that a wide machine computes at once.
const Lanes = 4

// Program is the part of a graph that some outputs need, as steps on numbered slots. It is immutable.
// The slots hold the inputs, then the outputs, and then constants and results.
type Program struct {
	steps           []step
	slots           []float64
	inputs, outputs int
	work            float64
	narrow, wide    func() *native // machine code, or nil
}

type step struct {
	op          opcode
	to, a, b, c int32
}

// Compile returns a program for some outputs, in the given number of variables. It does not change the graph.
func (g *Graph) Compile(variables int, outputs []Ref) *Program {
	lowered := func(lower rule) *Program {
		graph := NewGraph()
		return graph.schedule(variables, g.copyTo(graph, outputs, graph.Variables(variables), lower))
	}
	p := lowered((*Graph).expand)
	work := p.nativeWork()
	if !hasNative {
		p = lowered((*Graph).thaw)
	}
	p.work = work
	p.narrow = sync.OnceValue(func() *native { return assemble(p, 1) })
	p.wide = sync.OnceValue(func() *native { return assemble(p, Lanes) })
	return p
}

func (g *Graph) schedule(variables int, outputs []Ref) *Program {
	p := &Program{slots: make([]float64, variables+len(outputs)), inputs: variables, outputs: len(outputs)}
	places := map[Ref][]int32{}
	for k, r := range outputs {
		places[r] = append(places[r], int32(variables+k))
	}
	slot := make([]int32, len(g.nodes))
	for i, needed := range g.needed(outputs) {
		n := g.nodes[i]
		switch {
		case !needed:
		case n.op == opVariable:
			slot[i] = int32(n.value)
		default:
			slot[i] = int32(len(p.slots))
			p.slots = append(p.slots, n.value)
			if n.op != opConstant {
				p.steps = append(p.steps, step{n.op, slot[i], slot[n.a], slot[n.b], slot[n.c]})
			}
		}
		for _, place := range places[Ref(i)] {
			if n.op == opConstant {
				p.slots[place] = n.value
			} else {
				p.steps = append(p.steps, step{opOutput, place, slot[i], slot[Zero], slot[Zero]})
			}
		}
	}
	return p
}

// Work estimates the time of a run with machine code, in nanoseconds. It is the same on every processor.
func (p *Program) Work() float64 { return p.work }

func (p *Program) nativeWork() float64 {
	const call, inline = 15, 0.2
	work := 0.0
	for _, s := range p.steps {
		if isInline(s.op) {
			work += inline
		} else {
			work += call
		}
	}
	return work
}

// isInline reports whether machine code does an operation itself.
func isInline(op opcode) bool {
	switch op {
	case opAdd, opSub, opMul, opDiv, opLess, opLessEqual, opSelect, opSqrt, opAbs, opFloor, opOutput:
		return true
	}
	return false
}

// A Machine runs a program without allocating. One goroutine may use it at a time.
type Machine struct {
	// Set In, call Run, and read Out, which must not be changed.
	// In a wide machine, value i of point k is at i·Lanes + k.
	In, Out []float64

	steps []step
	slots []float64
	lanes int
	code  *native
}

// Machine returns a new machine for one point.
func (p *Program) Machine() *Machine { return p.machine(1, p.narrow()) }

// WideMachine returns a new machine for [Lanes] points. Each gets the same result as it would alone.
func (p *Program) WideMachine() *Machine { return p.machine(Lanes, p.wide()) }

func (p *Program) machine(lanes int, code *native) *Machine {
	const cacheLine = 8 // spare slots, so that two threads' machines share none
	slots := make([]float64, 0, lanes*len(p.slots)+cacheLine)
	for _, value := range p.slots {
		for range lanes {
			slots = append(slots, value)
		}
	}
	in, out := lanes*p.inputs, lanes*(p.inputs+p.outputs)
	return &Machine{In: slots[:in:in], Out: slots[in:out:out], steps: p.steps, slots: slots, lanes: lanes, code: code}
}

// Run computes Out from In.
func (m *Machine) Run() {
	if m.code != nil {
		m.code.run(m)
	} else {
		m.interpret(m.steps)
	}
}

func (m *Machine) interpret(steps []step) {
	lanes := int32(m.lanes)
	for lane := range lanes {
		slots := m.slots[lane:]
		for _, s := range steps {
			switch a, b := slots[s.a*lanes], slots[s.b*lanes]; s.op {
			case opAdd:
				slots[s.to*lanes] = a + b
			case opSub:
				slots[s.to*lanes] = a - b
			case opMul:
				slots[s.to*lanes] = a * b
			default:
				slots[s.to*lanes] = compute(s.op, a, b, slots[s.c*lanes])
			}
		}
	}
}
