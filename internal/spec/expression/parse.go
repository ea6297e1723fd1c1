package expression

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"golang.org/x/text/unicode/norm"

	"github.com/khjb/khjb/internal/base/suggest"
)

// maxLength bounds the work of parsing and differentiating.
const maxLength = 20_000

var constants = map[string]float64{"pi": math.Pi, "π": math.Pi, "inf": math.Inf(1)}

type function struct {
	arguments int // 0 means two or more
	build     func(g *Graph, args []Ref) Ref
}

func primitive(op opcode, arguments int) function {
	return function{arguments, func(g *Graph, args []Ref) Ref { return g.binary(op, args[0], append(args, Zero)[1]) }}
}

func folded(pair func(*Graph, Ref, Ref) Ref) function {
	return function{0, func(g *Graph, args []Ref) Ref {
		result := args[0]
		for _, next := range args[1:] {
			result = pair(g, result, next)
		}
		return result
	}}
}

var callable = map[string]function{
	"sin": primitive(opSin, 1), "cos": primitive(opCos, 1), "tan": primitive(opTan, 1),
	"asin": primitive(opAsin, 1), "acos": primitive(opAcos, 1), "atan": primitive(opAtan, 1),
	"sinh": primitive(opSinh, 1), "cosh": primitive(opCosh, 1), "tanh": primitive(opTanh, 1),
	"exp": primitive(opExp, 1), "log": primitive(opLog, 1), "sqrt": primitive(opSqrt, 1),
	"abs": primitive(opAbs, 1), "sign": primitive(opSign, 1), "floor": primitive(opFloor, 1),
	"wrap": primitive(opWrap, 1), "atan2": primitive(opAtan2, 2), "pow": primitive(opPow, 2),
	"min": folded((*Graph).min), "max": folded((*Graph).max),
	"clip": {3, func(g *Graph, a []Ref) Ref { return g.min(g.max(a[0], a[1]), a[2]) }},
	"hypot": {2, func(g *Graph, a []Ref) Ref {
		return g.unary(opSqrt, g.Add(g.Mul(a[0], a[0]), g.Mul(a[1], a[1])))
	}},
}

var arithmetic = map[string]opcode{
	"+": opAdd, "-": opSub, "*": opMul, "/": opDiv, "^": opPow, "**": opPow, "%": opMod, "<": opLess, "<=": opLessEqual,
}

// builder turns a syntax tree into a graph, and keeps the first fault.
type builder struct {
	*Graph
	names []string
	err   error
}

func (b *builder) parse(text string) Ref {
	if len(text) > maxLength {
		return b.fail("the expression has %d characters; the limit is %d", len(text), maxLength)
	}
	text = respell(text) // An error counts its characters in this spelling.
	tree, err := parser.Parse(text)
	if syntax := (*file.Error)(nil); errors.As(err, &syntax) {
		return b.fail("%s at character %d of %q; check the brackets, and write products with *", syntax.Message, syntax.From+1, text)
	} else if err != nil {
		return b.fail("%v", err)
	}
	return b.build(tree.Node)
}

// awkward matches a quoted name, a typeset minus, or a name with a combining mark, such as θ̇.
var awkward = regexp.MustCompile(`"[^"]*"|'[^']*'|[−–]|[\pL_][\pL\pN_]*\pM[\pL\pN\pM_]*`)

// respell rewrites what the parser would refuse.
func respell(text string) string {
	return awkward.ReplaceAllStringFunc(norm.NFC.String(text), func(found string) string {
		switch {
		case found[0] == '"' || found[0] == '\'':
			return found
		case found == "−" || found == "–":
			return "-"
		}
		return `$env["` + found + `"]`
	})
}

func (b *builder) fail(format string, args ...any) Ref {
	if b.err == nil {
		b.err = fmt.Errorf(format, args...)
	}
	return Zero
}

func (b *builder) build(tree ast.Node) Ref {
	switch n := tree.(type) {
	case *ast.IntegerNode:
		return b.Constant(float64(n.Value))
	case *ast.FloatNode:
		return b.Constant(n.Value)
	case *ast.IdentifierNode:
		return b.name(n.Value)
	case *ast.MemberNode: // $env["any name"]
		if name, ok := n.Property.(*ast.StringNode); ok && n.Node.String() == "$env" {
			return b.name(name.Value)
		}
	case *ast.UnaryNode:
		switch operand := b.build(n.Node); n.Operator {
		case "+":
			return operand
		case "-":
			return b.Sub(Zero, operand)
		default:
			return b.not(operand)
		}
	case *ast.BinaryNode:
		return b.operator(n.Operator, b.build(n.Left), b.build(n.Right))
	case *ast.ConditionalNode:
		return b.choose(b.build(n.Cond), b.build(n.Exp1), b.build(n.Exp2))
	case *ast.BuiltinNode:
		return b.call(n.Name, n.Arguments)
	case *ast.CallNode:
		return b.call(n.Callee.String(), n.Arguments)
	}
	return b.fail("%s is not arithmetic; use numbers, names, operators and functions", tree)
}

func (b *builder) name(name string) Ref {
	if i := slices.IndexFunc(b.names, func(known string) bool { return norm.NFC.String(known) == name }); i >= 0 {
		return b.Variable(i)
	}
	if value, ok := constants[name]; ok {
		return b.Constant(value)
	}
	return b.fail("unknown name %q; %s", name, suggest.Hint(name, append(slices.Clone(b.names), "pi")))
}

func (b *builder) operator(symbol string, left, right Ref) Ref {
	if op, ok := arithmetic[symbol]; ok {
		return b.binary(op, left, right)
	}
	switch symbol {
	case ">":
		return b.binary(opLess, right, left)
	case ">=":
		return b.binary(opLessEqual, right, left)
	case "==":
		return b.not(b.Sub(left, right))
	case "!=":
		return b.not(b.not(b.Sub(left, right)))
	case "and", "&&":
		return b.choose(left, b.not(b.not(right)), Zero)
	case "or", "||":
		return b.choose(left, b.Constant(1), b.not(b.not(right)))
	}
	return b.fail("the operator %q is not arithmetic", symbol)
}

func (b *builder) call(name string, arguments []ast.Node) Ref {
	f, ok := callable[name]
	switch {
	case !ok:
		return b.fail("unknown function %q; %s", name, suggest.Hint(name, slices.Sorted(maps.Keys(callable))))
	case f.arguments == 0 && len(arguments) < 2:
		return b.fail("%s takes two or more arguments, not %d", name, len(arguments))
	case f.arguments > 0 && len(arguments) != f.arguments:
		return b.fail("%s takes %d argument(s), not %d", name, f.arguments, len(arguments))
	}
	args := make([]Ref, len(arguments))
	for i, argument := range arguments {
		args[i] = b.build(argument)
	}
	return f.build(b.Graph, args)
}
