// Command density holds Go files to one statement a line, and to 120 columns apart from messages.
//
//	density FOLDER...
package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"
)

const (
	maxColumns = 120
	tabColumns = 4
)

func main() {
	faults, err := checkFolders(os.Args[1:])
	if err != nil {
		faults = append(faults, err.Error())
	}
	if len(faults) > 0 {
		fmt.Fprintln(os.Stderr, strings.Join(faults, "\n"))
		os.Exit(1)
	}
}

func checkFolders(folders []string) (faults []string, err error) {
	visit := func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		source, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		found, err := check(path, string(source))
		faults = append(faults, found...)
		return err
	}
	for _, folder := range folders {
		if err := filepath.WalkDir(folder, visit); err != nil {
			return faults, err
		}
	}
	return faults, nil
}

func check(path, source string) (faults []string, err error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, 0)
	if err != nil {
		return nil, err
	}
	messageColumns := map[int]int{}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.BasicLit:
			// A message stays on one line, where it can be searched for.
			for k, part := range strings.Split(node.Value, "\n") {
				if node.Kind == token.STRING && strings.Contains(node.Value, " ") {
					messageColumns[files.Position(node.Pos()).Line+k] += utf8.RuneCountInString(part)
				}
			}
		case *ast.IfStmt:
			if hidesStatement(node) {
				faults = append(faults, fmt.Sprintf("%s: put the statement on a line before the if", files.Position(node.Pos())))
			}
		}
		return true
	})
	for k, line := range strings.Split(source, "\n") {
		columns := utf8.RuneCountInString(line) + (tabColumns-1)*strings.Count(line, "\t") - messageColumns[k+1]
		if columns > maxColumns {
			faults = append(faults, fmt.Sprintf("%s:%d: %d columns, over the limit of %d", path, k+1, columns, maxColumns))
		}
	}
	return faults, nil
}

// hidesStatement allows Go's own idioms: a declaration for the if alone, and an assignment to err.
func hidesStatement(statement *ast.IfStmt) bool {
	assignment, ok := statement.Init.(*ast.AssignStmt)
	if !ok {
		return statement.Init != nil
	}
	last, named := assignment.Lhs[len(assignment.Lhs)-1].(*ast.Ident)
	return assignment.Tok != token.DEFINE && !(named && last.Name == "err")
}
