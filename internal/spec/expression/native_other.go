//go:build !linux || !amd64 || noasm

package expression

const hasNative = false

type native struct{}

func assemble(*Program, int) *native { return nil }

func (*native) run(*Machine) {}
