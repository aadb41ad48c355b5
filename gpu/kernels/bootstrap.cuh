// CGGI gate bootstrapping in one thread block: linear step, key switch, modulus switch,
// blind rotation with the accumulators in shared memory, and extraction. A block takes
// up to MostGates gates through each row of the keys together, and so fetches it once.
//
// Scaled is for the precise set, whose gates write a bit at a scale of their own.
#pragma once
#include "descriptor.cuh"
#include "switch.cuh"
#include "transform.cuh"

template <class Ring, u32 MostGates = 1, bool Scaled = false>
struct Bootstrap {
  using Point = typename Ring::Point;

  // A thread sums this many columns at once. If that is all of them, the products replace
  // the digits; otherwise they need polynomials of their own, and MostGates must be 1.
  static constexpr u32 columns_at_once = Scaled ? 5 : 4;

  Shape shape;
  Tasks tasks;
  u32 first_task, count;  // of this block
  Transform<Ring> transform;

  // Runs this block's share of a launch.
  static INLINE void run(Shape shape, u64 arena, u64 descriptor, u64 bootstrap_key, u64 switch_key, u64 twiddles, u32 per_block) {
    Tasks tasks{Global<u32>(arena), Global<u32>(descriptor), shape.mask_words() + 1};
    u32 first = blockIdx.x * per_block, total = tasks.count();
    if (first >= total) return;
    u32 count = MostGates == 1 ? 1 : total - first < per_block ? total - first : per_block;
    Bootstrap{shape, tasks, first, count, Transform<Ring>(twiddles, shape.log_size)}.evaluate(Global<Point>(bootstrap_key), Global<Quad>(switch_key));
  }

  INLINE void evaluate(Global<Point> ggsw, Global<Quad> switch_key) const {
    // The accumulators' memory first holds the linear steps.
    for (u32 g = 0; g < count; g++) {
      Gate gate = tasks.gate(first_task + g);
      for (u32 i = threadIdx.x; i < gate.words; i += blockDim.x) accumulator(g).store(i, gate.combine(i));
      switches(g).clear();
    }
    __syncthreads();
    switch_keys<MostGates>(switch_key);
    for (u32 g = 0; g < count; g++) switches(g).add_body(accumulator(g));
    __syncthreads();
    for (u32 g = 0; g < count; g++) switches(g).switch_mask_modulus(log_outputs());
    __syncthreads();
    for (u32 g = 0; g < count; g++) start_rotation(g);
    __syncthreads();

#pragma unroll 1
    for (u32 step = 0; step < shape.n; step++) {
      rotate(step, ggsw);
      ggsw.skip(shape.rows() * shape.columns() << transform.log_points);
    }
    for (u32 output = 0; output < count << log_outputs(); output++) {
      extract(output >> log_outputs(), output & ((1 << log_outputs()) - 1));
    }
  }

 private:
  // Shared memory holds the transformed polynomials, 8 bytes a coefficient in either ring,
  // then the accumulators, then the ciphertexts under the small key. plan.go sizes it.
  INLINE u32 first_product() const { return shape.columns() <= columns_at_once ? 0 : shape.rows(); }
  INLINE u32 accumulator_offset(u32 g) const {
    u32 transformed = shape.rows() + (first_product() ? shape.columns() : 0);
    return (8 * count * transformed + 4 * g * shape.columns()) << shape.log_size;
  }
  INLINE Shared<u32> accumulator(u32 g) const { return Shared<u32>(accumulator_offset(g)); }
  INLINE Switch switches(u32 g) const { return {shape, Shared<u32>(accumulator_offset(count) + 4 * g * Switch::words(shape))}; }

  // A lift reads four coefficients of its accumulator, and any other gate reads one.
  INLINE u32 log_outputs() const { return Scaled && tasks.gates(first_task) > 1 ? 2 : 0; }

  // What an output is worth if the phase is below 1/2; above, it is the negative.
  INLINE u32 amplitude(u32 g, u32 output) const {
    return Scaled ? -(0x80000000u >> tasks.gate(first_task + g, output).scale()) : 1 << 29;
  }

  // This and multiply are compiled for each count of gates, so that their sums stay in registers.
  template <u32 Gates>
  INLINE void switch_keys(Global<Quad> key) const {
    if constexpr (Gates > 1) {
      if (count < Gates) return switch_keys<Gates - 1>(key);
    }
    Switch::subtract_key_rows<Gates>(
        shape, key, [&](u32 g) { return accumulator(g); }, [&](u32 g) { return switches(g).small; });
  }

  // The accumulator starts as (0, ..., 0, X^-body·T). The coefficients of the test
  // polynomial T are the amplitudes of the outputs, in turn.
  INLINE void start_rotation(u32 g) const {
    u32 body = switches(g).switched_body(log_outputs());
    for (u32 i = threadIdx.x; i < shape.mask_words(); i += blockDim.x) accumulator(g).store(i, 0);
    for (u32 i = threadIdx.x; i < shape.size(); i += blockDim.x) {
      u32 value = amplitude(g, i & ((1 << log_outputs()) - 1));
      accumulator(g).store(shape.mask_words() + i, (i + body) & shape.size() ? -value : value);
    }
  }

  // One step of the blind rotation: acc += ggsw · digits(X^power·acc - acc).
  // The polynomials of all the gates are numbered in one sequence.
  INLINE void rotate(u32 step, Global<Point> ggsw) const {
    Shared<u32> accumulators = accumulator(0);
    const Gadget& gadget = shape.bootstrap;
    transform.forward(count * shape.rows(), [&](u32 row) {
      u32 power = switches(MostGates > 1 ? row / shape.rows() : 0).small.load(step);
      u32 start = row / gadget.levels << shape.log_size, level = row % gadget.levels;
      return [&, power, start, level](u32 i) {
        u32 from = i - power, moved = accumulators.load(start + (from & (shape.size() - 1)));
        u32 difference = (from & shape.size() ? -moved : moved) - accumulators.load(start + i);
        // On the precise set, ties go up and down in turn: its noise is too small to hide a bias.
        return gadget.digit(Scaled && gadget.rounds() ? difference - (i & 1) : difference, level);
      };
    });
    multiply<MostGates>(ggsw);
    __syncthreads();
    transform.inverse(first_product(), count * shape.columns(), [&](u32 column, u32 i, u32 value) {
      u32 at = (column << shape.log_size) + i;
      accumulators.store(at, accumulators.load(at) + value);
    });
    __syncthreads();
  }

  // A thread owns one point of every polynomial, so a warp reads adjacent points
  // of the key, and no thread overwrites a digit that another still needs.
  template <u32 Gates>
  INLINE void multiply(Global<Point> ggsw) const {
    if constexpr (Gates > 1) {
      if (count < Gates) return multiply<Gates - 1>(ggsw);
    }
    u32 log_points = transform.log_points;
#pragma unroll 1
    for (u32 point = threadIdx.x; point < 1u << log_points; point += blockDim.x) {
      for (u32 first = 0; first < shape.columns(); first += columns_at_once) {
        typename Ring::Sum sums[Gates][columns_at_once] = {};
        Global<Point> key = ggsw;
        key.skip((first << log_points) + point);
        for (u32 row = 0; row < shape.rows(); row++) {
          Point digits[Gates];
#pragma unroll
          for (u32 g = 0; g < Gates; g++) digits[g] = transform.load(g * shape.rows() + row, point);
#pragma unroll
          for (u32 c = 0; c < columns_at_once; c++) {
            if (first + c >= shape.columns()) continue;
            Point factor = key.load(c << log_points);
#pragma unroll
            for (u32 g = 0; g < Gates; g++) Ring::accumulate(sums[g][c], digits[g], factor);
          }
          key.skip(shape.columns() << log_points);
        }
#pragma unroll
        for (u32 i = 0; i < Gates * columns_at_once; i++) {
          u32 g = i / columns_at_once, c = i % columns_at_once;
          if (first + c >= shape.columns()) continue;
          transform.store(first_product() + g * shape.columns() + first + c, point, Ring::total(sums[g][c]));
        }
      }
    }
  }

  // Writes one coefficient of an accumulator as a ciphertext under the big key.
  // A scaled gate moves its two values to 0 and 2^-scale.
  INLINE void extract(u32 g, u32 coefficient) const {
    Global<u32> out = tasks.gate(first_task + g, coefficient).out();
    for (u32 i = threadIdx.x; i <= shape.mask_words(); i += blockDim.x) {
      u32 j = i & (shape.size() - 1), word = accumulator(g).load(i - j + ((coefficient - j) & (shape.size() - 1)));
      if (Scaled && i == shape.mask_words()) word -= amplitude(g, coefficient);
      out.store(i, j > coefficient ? -word : word);
    }
  }
};

// Transforms the block's share of a key, count polynomials of signed words, and multiplies
// it by scale. The result is in the order in which products read it.
template <class Ring, class Word>
INLINE void load_key(Transform<Ring> transform, u32 count, Global<Word> words, Global<typename Ring::Point> key, typename Ring::Point scale) {
  u32 log_points = transform.log_points, log_size = log_points + Ring::log_fold;
  words.skip(u64(blockIdx.x) * count << log_size);
  key.skip(u64(blockIdx.x) * count << log_points);
  transform.forward(count, [&](u32 row) { return [&, row](u32 i) { return words.load((row << log_size) + i); }; });
  for (u32 i = threadIdx.x; i < count << log_points; i += blockDim.x) {
    key.store(i, Ring::narrow(Ring::multiply(transform.load(0, i), scale)));
  }
}

// Every parameter of a kernel is 8 bytes, since the Go binding passes no other size.
#define BOOTSTRAP_PARAMETERS u64 arena, u64 descriptor, u64 bootstrap_key, u64 switch_key, u64 twiddles, u64 packed, u64 per_block

// The kernels for any shape that fits the device, with one gate a block.
#define GENERAL_KERNELS(prefix, Ring)                                                                       \
  KERNEL(256) prefix##_load_key(u64 words, u64 key, u64 twiddles, u64 packed) {                             \
    Shape shape = Shape::unpack(packed);                                                                    \
    Transform<Ring> transform(twiddles, shape.log_size);                                                    \
    load_key(transform, shape.rows(), Global<i32>(words), Global<Ring::Point>(key), transform.scale());     \
  }                                                                                                         \
  KERNEL(256) prefix##_bootstrap(BOOTSTRAP_PARAMETERS) {                                                    \
    Bootstrap<Ring>::run(Shape::unpack(packed), arena, descriptor, bootstrap_key, switch_key, twiddles, 1); \
  }

// The same code with all of a shape but n known to the compiler. The host finds it by name.
#define SHAPED_KERNEL(prefix, Kind, k, log_size, base, levels, switch_base, switch_levels)                          \
  KERNEL(512)                                                                                                       \
  prefix##_bootstrap_##k##_##log_size##_##base##_##levels##_##switch_base##_##switch_levels(BOOTSTRAP_PARAMETERS) { \
    Shape shape{Shape::unpack(packed).n, k, log_size, {base, levels}, {switch_base, switch_levels}};                \
    Kind::run(shape, arena, descriptor, bootstrap_key, switch_key, twiddles, per_block);                            \
  }
