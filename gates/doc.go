// Package gates is the CGGI (TFHE) scheme over the torus of 2^32 points:
// parameters, keys, encryption, gates, the noise model and the bootstrap.
//
// Wires are LWE ciphertexts under the big key, the kN coefficients of the GLWE
// key. A bootstrapped gate is a linear step, a key switch to the small key, a
// modulus switch, a blind rotation and an extraction. [EvalKey.ExactBootstrap]
// defines those in integer arithmetic, and every faster path is tested against it.
//
// The set [Precise] is scaled: a wire holds a bit divided by a power of two, and there
// are lifts, selectors and selects. [EvalKey.ExactEvaluate] defines those.
//
// No secret steers a branch or an index, and only keys and ciphertexts that have
// been masked with noise reach floating-point transforms.
package gates
