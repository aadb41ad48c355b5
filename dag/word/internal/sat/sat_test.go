package sat

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

// Each bit is traced as its truth table, and the requirements are added until none is left.
func TestVerdictsAgreeWithTruthTables(t *testing.T) {
	verdicts := map[Verdict]int{}
	for seed := range uint64(300) {
		r, p := rand.New(rand.NewPCG(seed, 3)), New()
		inputs := 7 + r.IntN(6)
		all := new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), 1<<inputs), big.NewInt(1))
		lits, tables := []Lit{False}, []*big.Int{new(big.Int)}
		for i := range inputs {
			table := new(big.Int)
			for row := range 1 << inputs {
				table.SetBit(table, row, uint(row>>i&1))
			}
			lits, tables = append(lits, p.Input()), append(tables, table)
		}
		if seed%2 == 0 { // too many to enumerate
			for range maxEnumerated {
				p.Require(p.Or(p.Input(), p.Input()))
			}
		}
		and := func(a, b *big.Int) *big.Int { return new(big.Int).And(a, b) }
		xor := func(a, b *big.Int) *big.Int { return new(big.Int).Xor(a, b) }
		pick := func() (Lit, *big.Int) {
			i := r.IntN(len(lits))
			if r.IntN(2) == 0 {
				return lits[i].Not(), xor(tables[i], all)
			}
			return lits[i], tables[i]
		}
		for left := all; left.Sign() != 0; {
			for range 12 {
				a, x := pick()
				b, y := pick()
				c, z := pick()
				lits = append(lits, p.And(a, b), p.Xor(a, c), p.Mux(a, b, c), p.Majority(a, b, c))
				tables = append(tables, and(x, y), xor(x, z), xor(z, and(x, xor(y, z))), xor(and(x, y), and(z, xor(x, y))))
			}
			l, table := pick()
			p.Require(l)
			want := Satisfiable
			if left = and(left, table); left.Sign() == 0 {
				want = Unsatisfiable
			}
			work := []int64{0, 300, 3000, 1 << 40}[r.IntN(4)]
			got := p.Solve(work)
			if verdicts[got]++; got != want && (got != Unknown || work == 1<<40) {
				t.Fatalf("seed %d: verdict %d, want %d", seed, got, want)
			}
		}
	}
	if min(verdicts[Unknown], verdicts[Satisfiable], verdicts[Unsatisfiable]) < 25 {
		t.Errorf("verdicts: %v", verdicts)
	}
}

// This takes enough conflicts for restarts, and for learnt clauses to be forgotten.
func TestPigeonsFitOnlyInAsManyHoles(t *testing.T) {
	const holes = 9
	p, taken := New(), make([][]Lit, holes)
	for pigeon := range holes + 1 {
		somewhere := False
		for hole := range taken {
			here := p.Input()
			for _, other := range taken[hole] {
				p.Require(p.And(here, other).Not())
			}
			somewhere, taken[hole] = p.Or(somewhere, here), append(taken[hole], here)
		}
		p.Require(somewhere)
		if got := p.Solve(1 << 40); (got == Satisfiable) != (pigeon < holes) || got == Unknown {
			t.Fatalf("%d pigeons: verdict %d", pigeon+1, got)
		}
	}
	if p.solver.keep == newSolver().keep {
		t.Error("no clause was forgotten")
	}
}
