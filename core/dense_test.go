package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testing/testrig"
	"github.com/khjb/khjb/internal/testing/testslow"
)

// paperText returns a file of params/, with pairs of old and new text exchanged.
func paperText(t testing.TB, name string, edits ...string) string {
	return strings.NewReplacer(edits...).Replace(paramsText(t, name+"_paper.yaml"))
}

func TestDenseMatchesThePaperOnTheOscillator(t *testing.T) {
	testslow.SkipIfShort(t)
	for side, published := range map[int]float64{5: 0.030, 10: 0.019, 50: 0.014} {
		policy := mustLearn(t, paperText(t, "oscillator", "[50, 50]", fmt.Sprintf("[%d, %d]", side, side)))
		const points = 1000
		controller, random, u, squares := policy.Controller(), rand.New(rand.NewPCG(1, 1)), []float64{0}, 0.0
		for range points {
			x := []float64{6*random.Float64() - 3, 6*random.Float64() - 3}
			if err := controller.Act(u, x); err != nil {
				t.Fatal(err)
			}
			squares += math.Pow(u[0]+x[0]*x[1], 2)
		}
		rmse := math.Sqrt(squares / points)
		t.Logf("N = %d: RMSE %.4f", side*side, rmse)
		if rmse > published {
			t.Errorf("the paper has %v", published)
		}
	}
}

func TestDenseSwingsThePendulumUp(t *testing.T) {
	testslow.SkipIfShort(t)
	starts := testrig.Starts(t, "pendulum")
	for settings, text := range map[string]string{"the paper's": paperText(t, "pendulum"), "its own": pendulumText(t) + "solver: {name: dense}"} {
		cost, _ := runAll(t, mustLearn(t, text), starts)
		t.Logf("%s settings: cost %.2f", settings, cost)
		if cost > 130 {
			t.Error("that is over 130")
		}
	}
}

func TestDenseDivergenceGivesAdviceAndNoPolicy(t *testing.T) {
	policy, err := tryLearning(t, paperText(t, "oscillator", "[50, 50]", "[12, 12]", "lengthscale: 43", "lengthscale: 6.6"))
	if policy != nil || err == nil || !strings.Contains(err.Error(), "diverged") || !strings.Contains(err.Error(), "raise solver.lengthscale") {
		t.Errorf("got %v", err)
	}
}

func TestDenseRefusesTooManySamplesBeforeTakingAny(t *testing.T) {
	p := testrig.Parse(t, paperText(t, "pendulum", "grid: [50, 50]", "samples: 100000"))
	if _, err := core.Learn(t.Context(), p, core.Probed(nil), nil); err == nil || !strings.Contains(err.Error(), "needs 239 GB") {
		t.Errorf("got %v", err)
	}
}

func TestDenseRefusesWhatItWouldIgnore(t *testing.T) {
	for key, edit := range map[string][]string{
		"until":       {"period:", "until: theta^2 < 0.01\nperiod:"},
		"rate_weight": {"weight:", "rate_weight: 1, weight:"},
		"saturates":   {"range:", "saturates: true, range:"},
		"sampled":     {"system:", "system:\n  sampled: true"},
	} {
		_, err := core.ParseProblem([]byte(paperText(t, "pendulum", edit...)), "problem.yaml")
		if err == nil || !strings.Contains(err.Error(), key+": is beyond the dense solver") {
			t.Errorf("%s: got %v", key, err)
		}
	}
}

// riccatiGain integrates Ṗ = AᵀP + PA − PBBᵀP + I to its steady state, and returns BᵀP.
func riccatiGain(a, b *mat.Dense) (gain, p *mat.Dense) {
	n, _ := a.Dims()
	gain, p = &mat.Dense{}, mat.NewDense(n, n, nil)
	var rate, product mat.Dense
	for range 40_000 {
		gain.Mul(b.T(), p)
		product.Mul(p, a)
		rate.Add(&product, product.T())
		product.Mul(gain.T(), gain)
		rate.Sub(&rate, &product)
		for i := range n {
			rate.Set(i, i, rate.At(i, i)+1)
		}
		rate.Scale(0.002, &rate)
		p.Add(p, &rate)
	}
	return gain, p
}

func TestDenseAgreesWithTheRiccatiGain(t *testing.T) {
	testslow.SkipIfShort(t)
	const tolerance = 0.01 // of the optimal input, in root-mean-square
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(rows, columns int) *mat.Dense {
		m := mat.NewDense(rows, columns, nil)
		m.Apply(func(int, int, float64) float64 { return math.Round(100*random.NormFloat64()) / 100 }, m)
		return m
	}
	for k := 0; k < 12; {
		n, m := 1+k%3, 1+k/3%2
		a, b := draw(n, n), draw(n, m)
		gain, p := riccatiGain(a, b)
		if !(mat.Norm(p, 2) < 30) {
			continue // It can barely be controlled.
		}
		k++
		var states, inputs, costs, equations []string
		for j := range m {
			inputs = append(inputs, fmt.Sprintf("{name: u%d, weight: 1}", j))
		}
		for i := range n {
			var terms []string
			for c := range n {
				terms = append(terms, fmt.Sprintf("%v*x%d", a.At(i, c), c))
			}
			for j := range m {
				terms = append(terms, fmt.Sprintf("%v*u%d", b.At(i, j), j))
			}
			states, costs = append(states, fmt.Sprintf("{name: x%d, range: [-1, 1]}", i)), append(costs, fmt.Sprintf("x%d^2", i))
			equations = append(equations, strings.Join(terms, " + "))
		}
		text := fmt.Sprintf("{states: [%s], inputs: [%s], cost: %s, period: 0.01, system: {equations: [%s]}, solver: {name: dense, samples: 125}}",
			strings.Join(states, ", "), strings.Join(inputs, ", "), strings.Join(costs, " + "), strings.Join(equations, ", "))
		policy, err := tryLearning(t, text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		controller, u, miss, size := policy.Controller(), mat.NewVecDense(m, nil), 0.0, 0.0
		for range 100 {
			x := mat.NewVecDense(n, nil)
			for i := range n {
				x.SetVec(i, 2*random.Float64()-1)
			}
			var optimal mat.VecDense
			optimal.MulVec(gain, x)
			if err := controller.Act(u.RawVector().Data, x.RawVector().Data); err != nil {
				t.Fatal(err)
			}
			u.AddVec(u, &optimal)
			miss, size = math.Hypot(miss, u.Norm(2)), math.Hypot(size, optimal.Norm(2))
		}
		t.Logf("%d states, %d inputs: %.2f%%", n, m, 100*miss/size)
		if miss > tolerance*size {
			t.Errorf("too far from the Riccati gain: %s", text)
		}
	}
}
