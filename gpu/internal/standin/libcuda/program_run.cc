#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#include "program.h"

namespace standin {
namespace {

using u128 = unsigned __int128;

double real(uint64_t bits) { return std::bit_cast<double>(bits); }
uint64_t bits_of(double value) { return std::bit_cast<uint64_t>(value); }
uint64_t low_mask(unsigned count) { return count >= 64 ? ~0ull : (1ull << count) - 1; }

// Unlike C++, PTX defines shifts by the width and more.
uint64_t shift_left(uint64_t value, uint32_t count) { return count >= 64 ? 0 : value << count; }
uint64_t shift_right(Type type, uint64_t value, uint32_t count) {
  if (type.is_signed) return int64_t(value) >> std::min(count, 63u);
  return count >= 64 ? 0 : value >> count;
}

uint64_t extract_field(Type type, uint64_t value, uint8_t start, uint8_t length) {
  if (!length) return 0;
  return Type{std::min<uint8_t>(length, 64), type.is_signed}.read(shift_right(type, value, start));
}

uint64_t insert_field(uint64_t field, uint64_t into, uint8_t start, uint8_t length) {
  uint64_t mask = shift_left(low_mask(length), start);
  return (into & ~mask) | (shift_left(field, start) & mask);
}

uint64_t permute_bytes(uint64_t bytes, uint64_t selectors) {
  uint64_t result = 0;
  for (int i = 0; i < 4; i++, selectors >>= 4) {
    int8_t byte = bytes >> 8 * (selectors & 7);
    result |= uint64_t(uint8_t(selectors & 8 ? byte >> 7 : byte)) << 8 * i;
  }
  return result;
}

bool less(Type type, uint64_t a, uint64_t b) { return type.is_signed ? int64_t(a) < int64_t(b) : a < b; }

void move_data(const Instruction& in, uint64_t* registers, uint32_t site, Traffic* traffic) {
  bool global = in.op == Op::load_global || in.op == Op::store_global;
  bool loads = in.op == Op::load_global || in.op == Op::load_shared;
  unsigned size = in.type.bits / 8, count = in.operand_count - 1;
  uint64_t address = registers[in.operands[0]] + in.offset;
  if (global) {
    reach(address).check(address, size * count);
  } else if ((address = uint32_t(address)) % (size * count)) {
    fault("misaligned access to shared memory", address);
  }
  if (traffic) traffic->note(site, address, size * count, global);
  for (unsigned i = 1; i <= count; i++, address += size) {
    void* place = global  ? reinterpret_cast<void*>(address)
                  : loads ? shared<Access::load>(address, size)
                          : shared<Access::store>(address, size);
    uint64_t& value = registers[in.operands[i]];
    if (loads) {
      std::memcpy(&value, place, size);
      value = in.type.read(value);
    } else {
      std::memcpy(place, &value, size);
    }
  }
}

}  // namespace

void Program::run_thread(const uint64_t* parameters, Traffic* traffic) const {
  // Not on the fiber's stack, which is small and is never unwound.
  static std::vector<uint64_t> files[max_threads];
  uint64_t* r = (files[threadIdx.x] = initial_registers).data();
  r[thread_index] = threadIdx.x, r[block_index] = blockIdx.x, r[block_count] = gridDim.x, r[block_size] = blockDim.x;
  std::memcpy(r + first_parameter, parameters, 8 * max_parameters);

  bool carry = false;
  auto with_carry = [&](u128 wide) { return carry = wide >> 64, uint64_t(wide); };
  for (const Instruction* next = code.data();;) {
    const Instruction& in = *next++;
    if ((r[in.guard] & 1) != in.runs_if) continue;
    const Type type = in.type;
    auto raw = [&](int i) { return r[in.operands[i]]; };
    auto get = [&](int i) { return type.read(raw(i)); };
    uint64_t& out = r[in.operands[0]];
    if (traffic && in.op >= Op::add_f64 && in.op <= Op::round_f64 && in.op != Op::neg_f64) traffic->fp64_operations++;
    switch (in.op) {
      case Op::mov: out = get(1); break;
      case Op::add: out = raw(1) + raw(2); break;
      case Op::sub: out = raw(1) - raw(2); break;
      case Op::add_cc: out = with_carry(u128(raw(1)) + raw(2)); break;
      case Op::addc_cc: out = with_carry(u128(raw(1)) + raw(2) + carry); break;
      case Op::sub_cc: out = with_carry(u128(raw(1)) - raw(2)); break;
      case Op::subc_cc: out = with_carry(u128(raw(1)) - raw(2) - carry); break;
      case Op::mul_lo: out = get(1) * get(2); break;
      case Op::mul_hi: out = (type.is_signed ? u128(__int128(int64_t(raw(1))) * int64_t(raw(2))) : u128(raw(1)) * raw(2)) >> 64; break;
      case Op::mad_lo: out = raw(1) * raw(2) + raw(3); break;
      case Op::div:
      case Op::rem:
        if (!get(2) || type.is_signed) fault("a signed division, or one by zero", get(2));
        out = in.op == Op::div ? get(1) / get(2) : get(1) % get(2);
        break;
      case Op::neg: out = -raw(1); break;
      case Op::min: out = less(type, get(1), get(2)) ? raw(1) : raw(2); break;
      case Op::bit_and: out = raw(1) & raw(2); break;
      case Op::bit_or: out = raw(1) | raw(2); break;
      case Op::bit_xor: out = raw(1) ^ raw(2); break;
      case Op::bit_not: out = ~raw(1); break;
      case Op::shl: out = shift_left(raw(1), raw(2)); break;
      case Op::shr: out = shift_right(type, get(1), raw(2)); break;
      case Op::bfe: out = extract_field(type, get(1), raw(2), raw(3)); break;
      case Op::bfi: out = insert_field(raw(1), raw(2), raw(3), raw(4)); break;
      case Op::prmt: out = permute_bytes(get(1) | get(2) << 32, raw(3)); break;
      case Op::selp: out = raw(3) & 1 ? raw(1) : raw(2); break;
      case Op::eq: out = get(1) == get(2); break;
      case Op::ne: out = get(1) != get(2); break;
      case Op::lt: out = less(type, get(1), get(2)); break;
      case Op::le: out = !less(type, get(2), get(1)); break;
      case Op::gt: out = less(type, get(2), get(1)); break;
      case Op::ge: out = !less(type, get(1), get(2)); break;
      case Op::add_f64: out = bits_of(real(raw(1)) + real(raw(2))); break;
      case Op::sub_f64: out = bits_of(real(raw(1)) - real(raw(2))); break;
      case Op::mul_f64: out = bits_of(real(raw(1)) * real(raw(2))); break;
      case Op::fma_f64: out = bits_of(std::fma(real(raw(1)), real(raw(2)), real(raw(3)))); break;
      case Op::neg_f64: out = bits_of(-real(raw(1))); break;
      case Op::to_f64: out = bits_of(type.is_signed ? double(int64_t(get(1))) : double(get(1))); break;
      case Op::round_f64: out = std::llrint(real(raw(1))); break;
      case Op::load_global:
      case Op::store_global:
      case Op::load_shared:
      case Op::store_shared: move_data(in, r, &in - code.data(), traffic); break;
      case Op::add_shared: {
        uint32_t& word = *static_cast<uint32_t*>(shared<Access::atomic>(uint32_t(raw(0) + in.offset), 4));
        r[in.operands[1]] = std::exchange(word, word + raw(2));
        break;
      }
      case Op::bra: next = code.data() + in.offset; break;
      case Op::bar: barrier(&in - code.data()); break;
      case Op::ret: return;
    }
  }
}

}  // namespace standin
