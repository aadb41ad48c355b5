// An interpreter for the PTX that NVIDIA's compiler writes for our kernels. It runs
// the very text that a driver is given, and refuses any instruction it does not know.
#pragma once
#include <string_view>

#include "block.h"
#include "traffic.h"

namespace standin {

enum class Op : uint8_t {
  mov, add, sub, add_cc, addc_cc, sub_cc, subc_cc, mul_lo, mul_hi, mad_lo, div, rem, neg, min,
  bit_and, bit_or, bit_xor, bit_not, shl, shr, bfe, bfi, prmt, selp,
  eq, ne, lt, le, gt, ge,
  add_f64, sub_f64, mul_f64, fma_f64, neg_f64, to_f64, round_f64,
  load_global, store_global, load_shared, store_shared, add_shared,
  bra, bar, ret,
};

// A Type says how to read a register. Results are not cut to size, so upper bits mean nothing.
struct Type {
  uint8_t bits = 64;
  bool is_signed = false;

  uint64_t read(uint64_t value) const {
    unsigned spare = 64 - bits;
    return is_signed ? uint64_t(int64_t(value << spare) >> spare) : value << spare >> spare;
  }
};

// Every operand is a register: constants get one each. The destination comes first.
// For memory the address does, followed by the registers that are moved.
struct Instruction {
  Op op;
  Type type;
  uint8_t operand_count = 0;
  bool runs_if = true;
  uint32_t guard;
  uint32_t operands[5] = {};
  int32_t offset = 0;  // from the address, or a branch's target
};

class Program {
 public:
  // Throws std::runtime_error on what it cannot read.
  explicit Program(std::string_view entry);
  // Runs the current thread of the running block. Traffic may be null.
  void run_thread(const uint64_t* parameters, Traffic* traffic) const;

  enum Fixed : uint32_t { always, thread_index, block_index, block_count, block_size, first_parameter };
  static constexpr unsigned max_parameters = 7;

 private:
  std::vector<Instruction> code;
  std::vector<uint64_t> initial_registers;
};

}  // namespace standin
