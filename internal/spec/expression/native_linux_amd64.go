//go:build !noasm

package expression

import (
	"runtime"
	"syscall"

	"golang.org/x/sys/cpu"
)

var hasNative = cpu.X86.HasAVX2

// native is a program as machine code, about six times as fast as the interpreter, and with the same results.
type native struct {
	memory []byte
	blocks []block
}

// block is a stretch of code, and then the steps that need a function of Go's.
type block struct {
	entry int
	calls []step
}

//go:noescape
func enter(code *byte, slots *float64)

// assemble returns nil if the processor or the system's policy allows no generated code.
// The memory is never writable and executable at once.
func assemble(p *Program, lanes int) *native {
	if !hasNative {
		return nil
	}
	code, blocks := encode(p, lanes)
	memory, err := syscall.Mmap(-1, 0, len(code), syscall.PROT_READ|syscall.PROT_WRITE,
		syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		return nil
	}
	n := &native{memory, blocks}
	runtime.AddCleanup(n, func(memory []byte) { _ = syscall.Munmap(memory) }, memory)
	copy(memory, code)
	if syscall.Mprotect(memory, syscall.PROT_READ|syscall.PROT_EXEC) != nil {
		return nil
	}
	return n
}

func (n *native) run(m *Machine) {
	for i := range n.blocks {
		b := &n.blocks[i]
		enter(&n.memory[b.entry], &m.slots[0])
		if len(b.calls) > 0 {
			m.interpret(b.calls)
		}
	}
	runtime.KeepAlive(n)
}
