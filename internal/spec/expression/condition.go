package expression

import (
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
)

// ParseCondition reads comparisons joined by and, or and not. It returns margins, which are all positive just where
// the condition holds: a > b has the margin a − b. Each part of an outermost "and" has its own, so as to be smooth.
func ParseCondition(text string, names []string) ([]*Expression, error) {
	if _, err := Parse(text, names); err != nil {
		return nil, err
	}
	tree, err := parser.Parse(respell(text))
	if err != nil {
		return nil, err
	}
	var margins []*Expression
	for _, part := range conjuncts(tree.Node) {
		b := builder{Graph: NewGraph(), names: names}
		root := b.margin(part)
		if b.err != nil {
			return nil, b.err
		}
		margins = append(margins, b.expression(root))
	}
	return margins, nil
}

func conjuncts(tree ast.Node) []ast.Node {
	if n, ok := tree.(*ast.BinaryNode); ok && (n.Operator == "and" || n.Operator == "&&") {
		return append(conjuncts(n.Left), conjuncts(n.Right)...)
	}
	return []ast.Node{tree}
}

func (b *builder) margin(tree ast.Node) Ref {
	switch n := tree.(type) {
	case *ast.UnaryNode:
		if n.Operator == "not" || n.Operator == "!" {
			return b.Sub(Zero, b.margin(n.Node))
		}
	case *ast.BinaryNode:
		switch n.Operator {
		case ">", ">=":
			return b.Sub(b.build(n.Left), b.build(n.Right))
		case "<", "<=":
			return b.Sub(b.build(n.Right), b.build(n.Left))
		case "and", "&&":
			return b.min(b.margin(n.Left), b.margin(n.Right))
		case "or", "||":
			return b.max(b.margin(n.Left), b.margin(n.Right))
		}
	}
	return b.fail("%s is not an inequality; compare with < or >, and join comparisons with and, or and not", tree)
}
