package kernels

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testtool"
)

// builtInPlans returns the plans of the default and the paper's parameters.
func builtInPlans(transform Transform) (plans []Plan) {
	for _, p := range []gates.Literal{gates.Default().Literal(), gates.Paper().Literal()} {
		plans = append(plans, Plan{
			transform, p.LWEDimension, p.GLWEDimension, p.PolynomialSize,
			p.BootstrapBaseLog, p.BootstrapLevels, p.KeySwitchBaseLog, p.KeySwitchLevels,
		})
	}
	return plans
}

func TestOnlyBuiltInShapesHaveKernelsOfTheirOwn(t *testing.T) {
	for _, transform := range []Transform{NTT, FFT} {
		general := transform.entry("bootstrap").Name
		for _, plan := range builtInPlans(transform) {
			if plan.Bootstrap().Name == general {
				t.Errorf("%+v runs on the general kernel", plan)
			}
			if plan.Threads(true) != 512 || plan.MostGates() < 2 {
				t.Errorf("%+v has %d threads and %d gates in a block", plan, plan.Threads(true), plan.MostGates())
			}
			if plan.KeySwitchLevels++; plan.Bootstrap().Name != general {
				t.Errorf("%+v runs on %s", plan, plan.Bootstrap().Name)
			}
		}
	}
}

func TestTheRootOfOrder64IsEight(t *testing.T) {
	if root := modularRoots(64)(1)[0]; root != 8 {
		t.Errorf("the root is %d, so the kernels' shifts are not its powers", root)
	}
}

// Random data meets some carries once in 2^32 operations: never in a test, and every minute on a card.
func TestModularArithmeticAtItsEdges(t *testing.T) {
	program := filepath.Join(t.TempDir(), "goldilocks")
	build := exec.Command(testtool.Need(t, "g++"), "-std=c++17", "-O1", "-I.", "-I../internal/standin/libcuda", "-o", program, "testdata/goldilocks.cc")
	for _, command := range []*exec.Cmd{build, exec.Command(program)} {
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", command, err, output)
		}
	}
}
