// Selectors and selects of the precise set, as gates/scaled_exact.go defines them. The
// homomorphic trace and a scheme switch turn the four wires of a lifted bit into the rows
// of a GGSW ciphertext. Each select is then an external product with those rows.
//
// The rows are too large for shared memory. They lie in the block's work space in device
// memory, where each point is written and read by one thread only.
#pragma once
#include "complex.cuh"
#include "descriptor.cuh"
#include "transform.cuh"

// A CentredGadget has up to four levels, and digits of mean zero. Byte l of ends says how
// many bits below the point level l ends.
struct CentredGadget {
  u32 levels, ends;

  INLINE u32 end(u32 level) const { return ends >> 8 * level & 0xff; }

  // The digit of a signed word of 32 or 64 bits.
  template <class Word>
  INLINE i32 digit(Word x, u32 level) const {
    u32 start = ends << 8 >> 8 * level & 0xff;
    return (i32(Word(u64(x) << start) >> (8 * sizeof(Word) - 1 - (end(level) - start))) + 1) >> 1;
  }

  // Rounds ties away from zero, since the words of a trace may end in many zero bits.
  INLINE i32 symmetric_digit(u64 x, u32 level) const { return digit(i64(x - (x >> 63)), level); }
};

// An Automorphism is one entry of the program that package gpuplan makes of the trace.
struct Automorphism {
  enum Kind : u32 { pack, project, unpack };
  static constexpr u32 words = 9;

  u32 kind, ciphertext, partner, shift, halvings, inverse_power, first_row;
  CentredGadget gadget;
};

class Selector {
  using Point = Complex::Point;

 public:
  static constexpr u32 rank = 4, columns = rank + 1, log_size = 9, size = 1 << log_size, mask_words = rank * size;
  static constexpr u32 threads = size / 2;  // one for each point

 private:
  static constexpr u32 levels = 4, glwe_words = columns * size, glwe_points = columns * threads;
  static constexpr u32 wire_stride = mask_words + 8;
  static constexpr u32 traced_bytes = levels * glwe_words * 8, wires_bytes = levels * wire_stride * 4;

  // Products come out of the FFT as 64-bit integers in these units. Each leaves 24 standard
  // deviations of room or more. The host scales the keys to match.
  static constexpr u32 trace_fraction_bits = 40, select_fraction_bits = 26;

  // Shared memory holds some transformed polynomials, then one GLWE ciphertext during
  // the trace or two wires during a select, then the totals.
  static constexpr u32 rows_at_once = 8, operands_offset = (rows_at_once + 1) * size * 8;
  static constexpr u32 totals_offset = operands_offset + glwe_words * 8;

  // The program is these words, and then the automorphisms.
  enum Header : u32 { automorphism_count, select_ends, square_ends, square_first_row, header_words };

  Global<u32> program;
  Global<Point> key;
  Transform<Complex> transform;
  Global<u64> traced;  // a GLWE ciphertext for each level
  Global<u32> wires;   // a copy of the selector's own, since the arena is across the bus
  Global<Point> rows;

 public:
  static constexpr u32 work_space_bytes = traced_bytes + wires_bytes + rank * levels * glwe_points * sizeof(Point);

  // The factor for a transformed polynomial of 64-bit words, with the inverse transform's scale.
  static INLINE Point scale_from_64_bits(u32 fraction_bits) { return {double(1ll << fraction_bits) * (0x1p-64 / threads), 0}; }

  INLINE Selector(u64 program, u64 key, u64 twiddles, u64 work_space)
      : program(program),
        key(key),
        transform(twiddles, log_size),
        traced(work_space),
        wires(work_space + traced_bytes),
        rows(work_space + traced_bytes + wires_bytes) {}

  INLINE void evaluate(const Tasks& tasks, u32 task) const {
    load_wires(tasks.gate(task));
#pragma unroll 1
    for (u32 i = 0; i < program.load(automorphism_count); i++) apply(automorphism(i));
#pragma unroll 1
    for (u32 level = 0; level < levels; level++) switch_scheme(level);
    Totals earlier = {};
#pragma unroll 1
    for (u32 i = 1; i < tasks.gates(task); i++) select(tasks.gate(task, i), earlier);
  }

 private:
  // A select's centring needs the sum of each level's digits, and the sum of what they leave out.
  // Shared memory holds them over all the selects so far, which saves clearing it behind a barrier.
  struct Totals {
    i32 of[levels + 1];
  };
  static INLINE Shared<u32> totals() { return Shared<u32>(totals_offset); }

  INLINE Automorphism automorphism(u32 i) const {
    auto word = [&](u32 j) { return program.load(header_words + i * Automorphism::words + j); };
    return {word(0), word(1), word(2), word(3), word(4), word(5), word(6), {word(7), word(8)}};
  }

  // Modulo X^N + 1, an exponent from N to 2N stands for the negative of a coefficient.
  static INLINE u32 wrap(u32 exponent) { return exponent & (size - 1); }
  static INLINE u64 signed_by(u32 exponent, u64 word) { return exponent & size ? -word : word; }

  // Under the reflected key, a wire is the constant coefficient of the GLWE ciphertext with its words.
  // No barrier follows: the trace starts with a shift of N/2, so each thread reads back only what it wrote.
  INLINE void load_wires(const Gate& selector) const {
#pragma unroll 1
    for (u32 level = 0; level < levels; level++) {
      for (u32 i = threadIdx.x; i < glwe_words; i += threads) {
        u32 word = 0;
        if (i <= mask_words) wires.store(level * wire_stride + i, word = selector.term(level, i));
        traced.store(level * glwe_words + i, u64(word) << 32);
      }
    }
    if (threadIdx.x <= levels) totals().store(threadIdx.x, 0);
  }

  // With z = X^shift, and K the automorphism followed by a key switch:
  //
  //   pack:     x = (x + z·partner) + K(x - z·partner)
  //   project:  x = x + K(x)
  //   unpack:   x, partner = x + K(x), (x - K(x)) / z
  INLINE void apply(const Automorphism& a) const {
    Shared<u64> operand(operands_offset);
    Global<u64> x = traced, partner = traced;
    x.skip(a.ciphertext * glwe_words), partner.skip(a.partner * glwe_words);
    for (u32 i = threadIdx.x; i < glwe_words; i += threads) {
      u32 from = wrap(i) - a.shift;
      u64 own = i64(x.load(i)) >> a.halvings, other = 0;
      if (a.kind == Automorphism::pack) other = signed_by(from, i64(partner.load(i - wrap(i) + wrap(from))) >> a.halvings);
      x.store(i, own + other);
      operand.store(i, own - other);
    }
    __syncthreads();

    auto substituted = [&](u32 column, u32 i) {
      u32 from = i * a.inverse_power;
      return signed_by(from, operand.load(column * size + wrap(from)));
    };
    Global<Point> matrix = key;
    matrix.skip(a.first_row * glwe_points);
    multiply(
        rank * a.gadget.levels, matrix,
        [&](u32 row) {
          u32 column = row / a.gadget.levels, level = row % a.gadget.levels;
          return [&, column, level](u32 i) { return a.gadget.symmetric_digit(substituted(column, i), level); };
        },
        [&](u32 column, u32 i, u64 product) {
          u64 switched = (product << (64 - trace_fraction_bits)) + (column == rank ? substituted(rank, i) : 0);
          u64 own = x.load(column * size + i);
          x.store(column * size + i, own + switched);
          u32 to = i - a.shift;
          if (a.kind == Automorphism::unpack) partner.store(column * size + wrap(to), signed_by(to, own - switched));
        });
  }

  // Row (c, level) is the traced ciphertext's body in mask c, plus the digits of its masks
  // times matrix c of the square key. It never leaves the transformed domain.
  INLINE void switch_scheme(u32 level) const {
    constexpr u32 digit_rows = rows_at_once, square_levels = digit_rows / rank;
    CentredGadget gadget{square_levels, program.load(square_ends)};
    transform.forward(digit_rows + 1, [&](u32 row) {
      return [&, row](u32 i) {
        u64 word = traced.load(level * glwe_words + row / square_levels * size + i);
        return row == digit_rows ? i64(word) : i64(gadget.symmetric_digit(word, row % square_levels));
      };
    });
    Point body = Complex::multiply(transform.load(digit_rows, threadIdx.x), scale_from_64_bits(select_fraction_bits));
    Global<Point> matrix = key;
    matrix.skip(program.load(square_first_row) * glwe_points);
#pragma unroll 1
    for (u32 mask = 0; mask < rank; mask++) {
      Point sums[columns] = {};
      accumulate(sums, digit_rows, matrix);
#pragma unroll
      for (u32 c = 0; c < columns; c++) {
        rows.store((mask * levels + level) * glwe_points + c * threads + threadIdx.x, c == mask ? sums[c] + body : sums[c]);
      }
    }
    __syncthreads();
  }

  // One word of an encryption of zero that belongs to this selector: coefficient 1 of its first
  // traced ciphertext. It makes the digits of equal data independent between selectors.
  INLINE u32 zero(u32 word) const {
    u32 from = wrap(word) + 1;
    return (signed_by(from, traced.load(word - wrap(word) + wrap(from))) + (1u << 31)) >> 32;
  }

  // out = false side + selector·(true side - false side).
  INLINE void select(const Gate& gate, Totals& earlier) const {
    CentredGadget gadget{levels, program.load(select_ends)};
    u32 kept = gadget.end(levels - 1);
    Shared<u32> data(operands_offset), false_side(operands_offset + 4 * wire_stride);
    Totals own = {};
    for (u32 i = threadIdx.x; i <= mask_words; i += threads) {
      u32 side = gate.term(1, i), word = gate.constant(i) + gate.term(0, i) - side + zero(i);
      data.store(i, word), false_side.store(i, side);
      if (i == mask_words) break;
#pragma unroll
      for (u32 level = 0; level < levels; level++) own.of[level] += gadget.digit(i32(word), level);
      own.of[levels] += i32(word << kept) >> kept;
    }
#pragma unroll
    for (u32 i = 0; i <= levels; i++) totals().atomic_add(i, own.of[i]);
    __syncthreads();

    // Centring moves half of each sum from the body to a multiple of the selector's wires.
    u32 body = data.load(mask_words);
    i32 halves[levels + 1], weights[levels];
#pragma unroll
    for (u32 i = 0; i <= levels; i++) {
      u32 total = totals().load(i);
      halves[i] = i32(total - earlier.of[i]) >> 1, earlier.of[i] = total;
      body -= i < levels ? u32(halves[i]) << (32 - gadget.end(i)) : halves[i];
    }
#pragma unroll
    for (u32 level = 0; level < levels; level++) weights[level] = halves[level] + gadget.digit(i32(body), level);

    Global<u32> out = gate.out();
    multiply(
        rank * levels, rows,
        [&](u32 row) { return [&, row](u32 i) { return gadget.digit(i32(data.load(row / levels * size + i)), row % levels); }; },
        [&](u32 column, u32 i, u64 product) {
          u32 at = column * size + i;
          if (at > mask_words) return;
          u32 word = false_side.load(at) + (u32(product) << (32 - select_fraction_bits));
#pragma unroll
          for (u32 level = 0; level < levels; level++) word += weights[level] * wires.load(level * wire_stride + at);
          out.store(at, word);
        });
  }

  // Multiplies count polynomials of digits by the rows of a matrix, a few at a time, and hands
  // the coefficients of the sum to write. All threads may use what that wrote on return.
  template <class Read, class Write>
  INLINE void multiply(u32 count, Global<Point> matrix, Read digits, Write write) const {
    Point sums[columns] = {};
#pragma unroll 1
    for (u32 first = 0; first < count; first += rows_at_once) {
      bool last = count - first <= rows_at_once;
      u32 now = last ? count - first : rows_at_once;
      transform.forward(now, [&](u32 row) { return digits(first + row); });
      accumulate(sums, now, matrix);
#pragma unroll
      for (u32 c = 0; c < columns; c++) {
        if (last) transform.store(c, threadIdx.x, sums[c]);
      }
      __syncthreads();
    }
    transform.inverse(0, columns, write);
    __syncthreads();
  }

  // Adds this thread's point of the transformed polynomials times the matrix's next rows.
  INLINE void accumulate(Point* sums, u32 count, Global<Point>& matrix) const {
#pragma unroll 4
    for (u32 row = 0; row < count; row++, matrix.skip(glwe_points)) {
      Point digit = transform.load(row, threadIdx.x);
#pragma unroll
      for (u32 c = 0; c < columns; c++) Complex::accumulate(sums[c], digit, matrix.load(c * threads + threadIdx.x));
    }
  }
};
