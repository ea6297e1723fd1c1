// Optima finds the reference costs of the paper's pendulum and cartpole, on their true equations.
// Its dynamic programming and its iLQR share no code with khjb's. The cartpole is too large for a fine grid,
// so there khjb's policies give the first guesses. Run it from the top of the checkout.
package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"math"
	"os"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/base/parallel"
)

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: optima CARTPOLE_POLICY...")
	}
	starts := readRows("pendulum_starts.csv")
	table := solveGrid(&pendulum)
	costs := each(starts, func(x state) float64 { return pendulum.rollOut(x, table.input).cost })
	fmt.Printf("pendulum, dynamic programming on %d×%d: %.2f\n", angles, speeds, stat.Mean(costs, nil))
	costs = each(starts, func(x state) float64 { return pendulum.polish(x, table.input) })
	fmt.Printf("pendulum, those runs polished: %.2f\n", stat.Mean(costs, nil))

	found := polishPolicies(os.Args[1:])
	describe := func(name string, costs []float64) {
		fmt.Printf("cartpole, %s: %.2f, and %.2f on the first 20\n", name, stat.Mean(costs, nil), stat.Mean(costs[:20], nil))
	}
	describe("polished runs", found)
	var known []float64
	for _, row := range readRows("cartpole_best_known.csv") {
		known = append(known, row[0])
	}
	describe("cartpole_best_known.csv", known)
}

// polishPolicies returns the least cost from each start. It is an upper bound on the optimum, and no proof of it.
func polishPolicies(paths []string) []float64 {
	var policies []*core.Policy
	for _, path := range paths {
		policy, err := core.LoadPolicy(path)
		if err != nil {
			log.Fatal(err)
		}
		policies = append(policies, policy)
	}
	return each(readRows("cartpole_starts.csv"), func(start state) float64 {
		least, u := math.Inf(1), []float64{0}
		for _, policy := range policies {
			controller := policy.Controller()
			least = min(least, cartpole.polish(start, func(_ int, x state) float64 {
				if err := controller.Act(u, x[:]); err != nil {
					log.Fatal(err)
				}
				return u[0]
			}))
		}
		return least
	})
}

func each(starts []state, cost func(x state) float64) []float64 {
	costs := make([]float64, len(starts))
	_ = parallel.Each(context.Background(), len(starts), func(k int) { costs[k] = cost(starts[k]) })
	return costs
}

func readRows(name string) (rows []state) {
	file, err := os.Open("bench/cases/" + name)
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	cells, err := csv.NewReader(file).ReadAll()
	if err != nil {
		log.Fatal(err)
	}
	rows = make([]state, len(cells)-1)
	for k := range rows {
		for i, cell := range cells[1+k] {
			rows[k][i], err = strconv.ParseFloat(cell, 64)
			if err != nil {
				log.Fatal(err)
			}
		}
	}
	return rows
}
