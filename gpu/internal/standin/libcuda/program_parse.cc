#include <map>
#include <stdexcept>

#include "program.h"

namespace standin {
namespace {

// Mnemonics without their types. Reading an operand widens it, so a move also converts.
const std::map<std::string, Op> integer_ops = {
    {"mov", Op::mov},         {"cvt", Op::mov},         {"ld.param", Op::mov},    {"add", Op::add},
    {"sub", Op::sub},         {"add.cc", Op::add_cc},   {"addc.cc", Op::addc_cc}, {"sub.cc", Op::sub_cc},
    {"subc.cc", Op::subc_cc}, {"mul.lo", Op::mul_lo},   {"mul.wide", Op::mul_lo}, {"mul.hi", Op::mul_hi},
    {"mad.lo", Op::mad_lo},   {"div", Op::div},         {"rem", Op::rem},         {"neg", Op::neg},
    {"and", Op::bit_and},     {"or", Op::bit_or},       {"xor", Op::bit_xor},     {"not", Op::bit_not},
    {"shl", Op::shl},         {"shr", Op::shr},         {"bfe", Op::bfe},         {"bfi", Op::bfi},
    {"prmt", Op::prmt},       {"selp", Op::selp},       {"setp.eq", Op::eq},      {"setp.ne", Op::ne},
    {"setp.lt", Op::lt},      {"setp.le", Op::le},      {"setp.gt", Op::gt},      {"setp.ge", Op::ge},
    {"bra", Op::bra},         {"bra.uni", Op::bra},     {"bar.sync", Op::bar},    {"ret", Op::ret},
    {"min", Op::min},
};
const std::map<std::string, Op> float_ops = {
    {"mov", Op::mov},        {"add", Op::add_f64}, {"sub", Op::sub_f64},   {"mul", Op::mul_f64},
    {"fma.rn", Op::fma_f64}, {"neg", Op::neg_f64}, {"cvt.rn", Op::to_f64}, {"cvt.rni", Op::round_f64},
};
const std::map<std::string, Op> memory_ops = {
    {"ld.global", Op::load_global},  {"st.global", Op::store_global},     {"ld.shared", Op::load_shared},
    {"st.shared", Op::store_shared}, {"atom.shared.add", Op::add_shared},
};
const std::map<std::string, Type> types = {
    {"pred", {1}},       {"b16", {16}}, {"u16", {16}}, {"s16", {16, true}}, {"b32", {32}}, {"u32", {32}},
    {"s32", {32, true}}, {"b64", {64}}, {"u64", {64}}, {"s64", {64, true}}, {"f64", {64}},
};

std::vector<std::string> split(std::string_view text, std::string_view separators) {
  std::vector<std::string> words;
  for (size_t at = 0; (at = text.find_first_not_of(separators, at)) != text.npos; at += words.back().size()) {
    words.emplace_back(text.substr(at, text.find_first_of(separators, at) - at));
  }
  return words;
}

struct Parser {
  std::vector<uint64_t>& values;
  std::map<std::string, uint32_t> registers = {
      {"%tid.x", Program::thread_index}, {"%ctaid.x", Program::block_index},
      {"%nctaid.x", Program::block_count}, {"%ntid.x", Program::block_size}};

  uint32_t operand(const std::string& name) {
    if (size_t at = name.find("_param_"); at != name.npos) return Program::first_parameter + std::stoi(name.substr(at + 7));
    auto [entry, is_new] = registers.try_emplace(name, values.size());
    if (is_new) values.push_back(initial_value(name));
    return entry->second;
  }

  static uint64_t initial_value(const std::string& name) {
    if (name.starts_with("%r") || name.starts_with("%p") || name.starts_with("%fd")) return 0xa5a5a5a5a5a5a5a5;
    if (name == "dynamic_shared_memory") return 0;
    return name.starts_with("0d") ? std::stoull(name.substr(2), nullptr, 16) : std::stoull(name, nullptr, 0);
  }

  // Of a conversion's two types, the narrower says how to read the source.
  static void decode(const std::string& mnemonic, Instruction& instruction) {
    std::string name;
    bool is_float = false;
    for (const std::string& part : split(mnemonic, ".")) {
      if (types.count(part)) {
        if (types.at(part).bits <= instruction.type.bits) instruction.type = types.at(part);
        is_float |= part == "f64";
      } else if (part != "v2" && part != "v4") {
        name += (name.empty() ? "" : ".") + part;
      }
    }
    instruction.op = (memory_ops.count(name) ? memory_ops : is_float ? float_ops : integer_ops).at(name);
    bool carries = name.ends_with(".cc");
    if ((carries || name == "mul.hi") && instruction.type.bits != 64) throw std::out_of_range("only 64 bits");
  }

  Instruction parse(std::vector<std::string> words, const std::map<std::string, int>& labels) {
    Instruction instruction{.guard = Program::always};
    if (words[0][0] == '@') {
      instruction.runs_if = words[0][1] != '!';
      instruction.guard = operand(words[0].substr(instruction.runs_if ? 1 : 2));
      words.erase(words.begin());
    }
    decode(words[0], instruction);
    words.erase(words.begin());
    if (instruction.op == Op::bra) {
      instruction.offset = labels.at(words.at(0));
      return instruction;
    }
    for (size_t i = 0; i < words.size(); i++) {
      if (words[i][0] != '[') continue;
      std::vector<std::string> address = split(words[i], "[+]");
      instruction.offset = address.size() > 1 ? std::stoi(address[1]) : 0;
      words.erase(words.begin() + i);
      words.insert(words.begin() + (instruction.op == Op::mov ? i : 0), address[0]);
    }
    if (words.size() > std::size(instruction.operands)) throw std::out_of_range("too many operands");
    for (const std::string& word : words) instruction.operands[instruction.operand_count++] = operand(word);
    return instruction;
  }
};

}  // namespace

Program::Program(std::string_view entry) : initial_registers(first_parameter + max_parameters, 1) {
  std::map<std::string, int> labels;
  std::vector<std::string> lines;
  for (const std::string& line : split(entry.substr(entry.find('{')), "\n")) {
    if (line[0] == '$') labels[line.substr(0, line.find(':'))] = lines.size();
    if (line[0] == '\t' && line[1] != '.' && line[1] != '/') lines.push_back(line);
  }
  Parser parser{initial_registers};
  for (const std::string& line : lines) {
    try {
      std::vector<std::string> words = split(line, " \t,;{}");
      bool packs = line.find('{') != line.npos && line.find('[') == line.npos;
      if (words.empty() || packs) throw std::out_of_range("scopes and packing");
      code.push_back(parser.parse(words, labels));
    } catch (const std::logic_error&) {
      throw std::runtime_error("the interpreter does not know" + line);
    }
  }
}

}  // namespace standin
