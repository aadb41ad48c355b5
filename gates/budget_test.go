package gates_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
)

// stepsAtTheBudget returns a linear step for each wire, with all the noise that op
// may take and a phase just its margin from zero, on the side of the wire's bit.
// Weights (x, y) and (y, -x) are orthogonal, so two wires give independent samples.
func (c *circuit) stepsAtTheBudget(op gates.Opcode) (steps []gates.Ciphertext, squaredWeights float64) {
	budget := c.params.Budget(op.Margin())
	x := int32(math.Sqrt(budget))
	y := int32(math.Sqrt(budget - float64(x*x)))
	for i := range uint32(len(c.wires)) {
		gate := gates.Gate{Op: op, Terms: []gates.Term{{Wire: i, Weight: x}, {Wire: i ^ 1, Weight: y * (1 - 2*int32(i&1))}}}
		phase := int(8 * op.Margin())
		if !c.want[i] {
			phase = -phase
		}
		gate.Offset = int8(phase - gate.Phase(func(wire uint32) bool { return c.want[wire] }))
		steps = append(steps, c.combine(gate, c.wires))
	}
	return steps, float64(x*x + y*y)
}

func TestNoiseAtTheBudget(t *testing.T) {
	forEachSet(t, func(t *testing.T, p party) {
		c, variance := p.newCircuit(t, seededBits(384, 10)), p.params.BootstrapVariance()
		checkNoise(t, "bootstraps", p.noise(packWires(c.wires), 1.0/8), variance, 0.8)

		for _, op := range []gates.Opcode{gates.Majority, gates.Parity} {
			steps, weights := c.stepsAtTheBudget(op)
			noisy := packWires(steps)
			checkNoise(t, fmt.Sprintf("%s steps of weight %g", op, weights), p.noise(noisy, op.Margin()), weights*variance, 0.8)
			if op == gates.Majority { // a result may be this noisy too
				shrunk := p.checkSwitches(t, noisy)
				checkNoise(t, "steps and switches", p.noise(shrunk, op.Margin()), weights*variance+p.params.SwitchVariance(gates.Refresh), 0.75)
				p.expect(t, noisy, c.want)
				p.expect(t, shrunk, c.want)
			}

			steps = steps[:128]
			c.evaluator.Bootstrap(steps)
			p.expect(t, packWires(steps), c.want[:len(steps)])
			checkNoise(t, "bootstraps of those", p.noise(packWires(steps), 1.0/8), variance, 0.8)
		}
	})
}

// AND and OR of two wires share their mask, and so read two coefficients of one
// accumulator. The compiler counts them as independent sources.
func TestNoiseAQuarterTurnApartIsUncorrelated(t *testing.T) {
	forEachSet(t, func(t *testing.T, p party) {
		pairs := 4096
		if p.params != smallParty().params {
			pairs = 128
		}
		inputs := p.encrypt(seededBits(pairs+1, 11))
		var ands, ors []gates.Ciphertext
		for i := range uint32(pairs) {
			ands = append(ands, p.combine(newGate(t, gates.And, i, i+1), inputs))
			ors = append(ors, p.combine(newGate(t, gates.Or, i, i+1), inputs))
		}
		evaluator := openEvaluator(t, p.eval, "")
		evaluator.Bootstrap(ands)
		evaluator.Bootstrap(ors)

		var correlation float64
		other := p.noise(packWires(ors), 1.0/8)
		for i, noise := range p.noise(packWires(ands), 1.0/8) {
			correlation += noise * other[i] / p.params.BootstrapVariance() / float64(pairs)
		}
		t.Logf("correlation %.3f on %d pairs", correlation, pairs)
		if math.Abs(correlation) > 4/math.Sqrt(float64(pairs)) {
			t.Error("their noise is correlated")
		}
	})
}

// No test can see a failure at the real margin. At a margin of two deviations they
// are common, and must follow the same formula on both sides of the change of sign.
func TestFailureRateAtANarrowMargin(t *testing.T) {
	const trials = 8192
	p := smallParty()
	evaluator, margin := openEvaluator(t, p.eval, ""), 2*math.Sqrt(p.params.SwitchVariance(gates.Refresh))
	bound := trials * math.Exp2(p.params.FailureLog2(margin, 0)) / 2 // only one tail is near
	for _, side := range []float64{1, -1} {
		wires := p.encrypt(make([]bool, trials))
		for _, wire := range wires {
			wire[len(wire)-1] += uint32(int32((1.0/8 + side*margin) * 0x1p32))
		}
		evaluator.Bootstrap(wires)
		failures := 0.0
		for _, phase := range p.secret.Phases(packWires(wires)) {
			if phase*side < 0 {
				failures++
			}
		}
		t.Logf("%g failures, and the model allows %.0f", failures, bound)
		if failures > bound || failures < bound/3 {
			t.Errorf("at phase %.4f the model does not hold, or is loose", side*margin)
		}
	}
}
