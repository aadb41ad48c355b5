package logic

// Each constructor folds constants and repeated operands, and puts the rest in
// one order and polarity, so that equal operations meet in the hash table.

func sort3(a, b, c Lit) (Lit, Lit, Lit) {
	a, b = min(a, b), max(a, b)
	b, c = min(b, c), max(b, c)
	return min(a, b), max(a, b), c
}

// And returns a AND b.
func (g *Graph) And(a, b Lit) Lit {
	a, b = min(a, b), max(a, b)
	switch {
	case a == False || a == b.Not():
		return False
	case a == True || a == b:
		return b
	}
	// Only the later operand can be built on the earlier one.
	if n := g.Nodes[b.Node()]; n.Op == And {
		switch {
		case n.In[0] == a.Not() || n.In[1] == a.Not():
			if b.Negated() {
				return a
			}
			return False
		case !b.Negated() && (n.In[0] == a || n.In[1] == a):
			return b
		}
	}
	return g.intern(And, a, b, False)
}

// Or returns a OR b.
func (g *Graph) Or(a, b Lit) Lit { return g.And(a.Not(), b.Not()).Not() }

// Xor returns a XOR b.
func (g *Graph) Xor(a, b Lit) Lit {
	flip := (a ^ b) & 1
	a, b = min(a, b)&^1, max(a, b)&^1
	switch a {
	case b:
		return flip
	case False:
		return b ^ flip
	}
	if n := g.Nodes[b.Node()]; n.Op == Xor && (n.In[0] == a || n.In[1] == a) {
		return n.In[0] ^ n.In[1] ^ a ^ flip
	}
	return g.intern(Xor, a, b, False) ^ flip
}

// Xor3 returns a XOR b XOR c.
func (g *Graph) Xor3(a, b, c Lit) Lit {
	flip := (a ^ b ^ c) & 1
	a, b, c = sort3(a&^1, b&^1, c&^1)
	switch {
	case a == b:
		return c ^ flip
	case b == c:
		return a ^ flip
	case a == False:
		return g.Xor(b, c) ^ flip
	}
	return g.intern(Xor3, a, b, c) ^ flip
}

// Maj returns the value that at least two of a, b and c have.
func (g *Graph) Maj(a, b, c Lit) Lit {
	a, b, c = sort3(a, b, c)
	switch {
	case a == b || b == c:
		return b
	case a == b.Not():
		return c
	case b == c.Not():
		return a
	case a == False:
		return g.And(b, c)
	case a == True:
		return g.Or(b, c)
	}
	flip := a & 1
	return g.intern(Maj, a^flip, b^flip, c^flip) ^ flip
}

// Mux returns t if s is true, else f.
func (g *Graph) Mux(s, t, f Lit) Lit {
	if s.Negated() {
		s, t, f = s.Not(), f, t
	}
	switch {
	case s == False || t == f:
		return f
	case t == f.Not():
		return g.Xor(s, f)
	case t == True || t == s:
		return g.Or(s, f)
	case t == False || t == s.Not():
		return g.And(s.Not(), f)
	case f == True || f == s.Not():
		return g.Or(s.Not(), t)
	case f == False || f == s:
		return g.And(s, t)
	}
	flip := t & 1
	return g.intern(Mux, s, t^flip, f^flip) ^ flip
}

// Join returns a OR b, which must never be true together.
func (g *Graph) Join(a, b Lit) Lit {
	a, b = min(a, b), max(a, b)
	if a <= True || a.Node() == b.Node() {
		return g.Or(a, b)
	}
	return g.intern(Join, a, b, False)
}

// Add returns any operation that has operands.
func (g *Graph) Add(op Op, a, b, c Lit) Lit {
	switch op {
	case And:
		return g.And(a, b)
	case Xor:
		return g.Xor(a, b)
	case Join:
		return g.Join(a, b)
	case Maj:
		return g.Maj(a, b, c)
	case Xor3:
		return g.Xor3(a, b, c)
	default:
		return g.Mux(a, b, c)
	}
}
