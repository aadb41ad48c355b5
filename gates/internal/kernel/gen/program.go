package main

import "slices"

// A program is one routine, for any target: vector instructions over values that
// are assigned once, and scalar instructions over registers that the writer manages.
// Its only argument points to the kernel's type call.
type program struct {
	*target
	name         string
	instructions []*instruction
	scalarsInUse [scalarRegisters]bool
	labels       int
	balanced     bool               // it spares the multipliers, at the cost of more additions
	constants    map[address]*value // of the region that holding is writing
}

// scalarRegisters is what amd64 has, less the stack and frame pointers.
const scalarRegisters = 14

type scalar int

// Every routine keeps its argument, and that argument's field ahead, in registers.
const (
	call scalar = iota
	ahead
)

// An address is a register plus an offset in bytes, plus that of a field of the call.
type address struct {
	base   scalar
	field  string
	offset int
	index  scalar // is added too, unless it is the call
}

func (s scalar) at(offset int) address { return address{base: s, offset: offset} }
func field(name string) address        { return address{base: call, field: "call_" + name} }

func (a address) plus(offset int) address {
	a.offset += offset
	return a
}

// A value is a vector in a register or, if memory is set, read where it is used.
type value struct {
	memory   *address
	home     *address // of a constant in a register: where to get a copy
	register int
	lastUse  int
}

type opcode int

const (
	opLoad opcode = iota
	opStore
	opBroadcast       // of a double
	opBroadcastDigits // of the key switch; see splitsWords
	opZero
	opMove
	opLoadWords      // a signed word for each lane, as doubles
	opRoundToLongs   // each double to a signed integer, for AVX-512 only
	opNarrow         // the low word of each double, in the low half of the vector
	opShiftLeft      // each word, by the instruction's number
	opShiftRightSign // the same, keeping the sign
	opAdd
	opSub
	opMul
	opAnd
	opOr
	opXor
	opAddWords
	opMulWords
	opMulAdd       // in[0]·in[1] + in[2]
	opMulSub       // -in[0]·in[1] + in[2]
	opMulLess      // in[0]·in[1] - in[2], for amd64 only
	opDotDigits    // opMulAddDigits in one instruction, for AVX-512 with VNNI only
	opMulAddDigits // opMulAdd on words
	opEvenLanes    // the even lanes of in[0] and in[1] in turn
	opOddLanes
	opEvenParts // the even 128-bit parts of in[0], then those of in[1]
	opOddParts
	opSubWords

	// These are for AVX2 only, and work within each 128-bit part.
	opSignWords    // gives the words of in[0] the signs of those of in[1]
	opShuffleBytes // orders the bytes of in[0] by those of in[1]
	opPackWords    // the low words of the doubles of in[0], then those of in[1]
	opFirstWords   // the first two words of in[0], each under its twin from in[1]
	opLastWords

	opRead // dst = the word at an address; the first scalar opcode
	opWrite
	opAddRead
	opSet
	opOffset // dst = src + number
	opAddScalar
	opMask // dst = src & number
	opShiftRight
	opPrefetch    // into the first-level cache
	opPrefetchFar // into the second
	opLabel
	opRepeat // decrement dst, and go to label number unless it is zero
)

type instruction struct {
	op       opcode
	out      *value
	in       []*value
	at       address
	dst, src scalar
	number   int
	half     bool // it works on the low half of its vectors
}

func (t *target) routine(name string, body func(*program)) *program {
	p := &program{target: t, name: name + t.suffix()}
	p.scalarsInUse[call] = true
	p.argument("ahead")
	body(p)
	p.emit(instruction{op: opWrite, src: ahead, at: field("ahead")})
	p.allocate()
	return p
}

// scaledRoutine is routine for a scaled set.
func (t *target) scaledRoutine(name string, body func(*program)) *program {
	return t.routine(name, func(p *program) {
		p.balanced = t.arch == "amd64"
		body(p)
	})
}

// forZen4 reports whether a routine is unrolled and ordered for that processor's pipes.
func (p *program) forZen4() bool { return p.balanced && p.lanes == 8 }

func (p *program) emit(i instruction) { p.instructions = append(p.instructions, &i) }

func (p *program) define(op opcode, in ...*value) *value {
	out := new(value)
	p.emit(instruction{op: op, out: out, in: in})
	return out
}

func (p *program) read(op opcode, at address) *value {
	out := new(value)
	p.emit(instruction{op: op, out: out, at: at})
	return out
}

func operand(at address) *value { return &value{memory: &at} }

func (p *program) load(at address) *value { return p.read(opLoad, at) }
func (p *program) store(at address, v *value) {
	p.emit(instruction{op: opStore, in: []*value{v}, at: at})
}

func (p *program) add(a, b *value) *value       { return p.define(opAdd, a, b) }
func (p *program) sub(a, b *value) *value       { return p.define(opSub, a, b) }
func (p *program) mul(a, b *value) *value       { return p.define(opMul, a, b) }
func (p *program) mulAdd(c, a, b *value) *value { return p.define(opMulAdd, a, b, c) }
func (p *program) mulSub(c, a, b *value) *value { return p.define(opMulSub, a, b, c) }

func (p *program) shift(op opcode, x *value, bits int) *value {
	out := new(value)
	p.emit(instruction{op: op, out: out, in: []*value{x}, number: bits})
	return out
}

// addLowWords adds the low word of each double of x to the words at an address.
func (p *program) addLowWords(at address, x *value) {
	sum := new(value)
	p.emit(instruction{op: opAddWords, out: sum, in: []*value{p.define(opNarrow, x), operand(at)}, half: true})
	p.emit(instruction{op: opStore, in: []*value{sum}, at: at, half: true})
}

// accumulate updates sum in place, so that it can be carried round a loop.
func (p *program) accumulate(op opcode, sum, a, b *value) {
	p.emit(instruction{op: op, out: sum, in: []*value{a, b, sum}})
}

func (p *program) newScalar(i instruction) scalar {
	free := slices.Index(p.scalarsInUse[:], false)
	if free < 0 {
		panic(p.name + ": out of scalar registers")
	}
	p.scalarsInUse[free], i.dst = true, scalar(free)
	p.emit(i)
	return i.dst
}

func (p *program) free(scalars ...scalar) {
	for _, s := range scalars {
		p.scalarsInUse[s] = false
	}
}

func (p *program) argument(name string) scalar {
	return p.newScalar(instruction{op: opRead, at: field(name)})
}

func (p *program) offset(s scalar, bytes int) scalar {
	return p.newScalar(instruction{op: opOffset, src: s, number: bytes})
}

func (p *program) advance(s scalar, bytes int) {
	p.emit(instruction{op: opOffset, dst: s, src: s, number: bytes})
}

func (p *program) advanceBy(s scalar, name string) {
	p.emit(instruction{op: opAddRead, dst: s, at: field(name)})
}

// index returns base + (s & mask) >> shift.
func (p *program) index(base, s scalar, mask, shift int) scalar {
	out := p.newScalar(instruction{op: opMask, src: s, number: mask})
	if shift > 0 {
		p.emit(instruction{op: opShiftRight, dst: out, number: shift})
	}
	p.emit(instruction{op: opAddScalar, dst: out, src: base})
	return out
}

// loop runs body as often as a field of the call says, and at least once.
func (p *program) loop(count string, body func()) { p.countDown(p.argument(count), body) }

func (p *program) repeat(count int, body func()) {
	if count == 1 {
		body()
		return
	}
	p.countDown(p.newScalar(instruction{op: opSet, number: count}), body)
}

func (p *program) countDown(counter scalar, body func()) {
	p.labels++
	label := p.labels
	p.emit(instruction{op: opLabel, number: label})
	body()
	p.emit(instruction{op: opRepeat, dst: counter, number: label})
	p.free(counter)
}

// prefetch brings some bytes into the first-level cache.
func (p *program) prefetch(at address, bytes int) {
	for offset := 0; offset < bytes; offset += cacheLine {
		p.emit(instruction{op: opPrefetch, at: at.plus(offset)})
	}
}

// stream fetches a little more of the key from memory, at the rate that the caller set.
func (p *program) stream() {
	p.loop("burst", func() {
		p.emit(instruction{op: opPrefetchFar, at: ahead.at(0)})
		p.advanceBy(ahead, "pace")
	})
	if p.fansOut {
		p.advanceBy(ahead, "rewind")
	}
}
