#include "emulator/board/formula.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "emulator/abi/names.h"
#include "emulator/board/contains.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {
namespace {

using Int = int64_t;
__extension__ using Wide = __int128;

Int Saturated(Wide x) { return static_cast<Int>(std::clamp<Wide>(x, INT64_MIN, INT64_MAX)); }

Int AlignedUp(Int x, Int unit, Int /*unused*/) {
  return unit <= 0 ? x : Saturated(Wide{x} + (unit - Wide{x} % unit) % unit);
}

struct Operator {
  std::string_view name;
  size_t rank;  // How tightly an operator binds, or how many arguments a function has.
  Int (*function)(Int, Int, Int);
};

// A name comes before those that it starts with.
constexpr Operator kInfix[] = {
    {"||", 1, [](Int a, Int b, Int) -> Int { return a != 0 || b != 0; }},
    {"&&", 2, [](Int a, Int b, Int) -> Int { return a != 0 && b != 0; }},
    {"==", 3, [](Int a, Int b, Int) -> Int { return a == b; }},
    {"!=", 3, [](Int a, Int b, Int) -> Int { return a != b; }},
    {"<=", 4, [](Int a, Int b, Int) -> Int { return a <= b; }},
    {">=", 4, [](Int a, Int b, Int) -> Int { return a >= b; }},
    {"<", 4, [](Int a, Int b, Int) -> Int { return a < b; }},
    {">", 4, [](Int a, Int b, Int) -> Int { return a > b; }},
    {"+", 5, [](Int a, Int b, Int) { return Saturated(Wide{a} + b); }},
    {"-", 5, [](Int a, Int b, Int) { return Saturated(Wide{a} - b); }},
    {"*", 6, [](Int a, Int b, Int) { return Saturated(Wide{a} * b); }},
    {"/", 6, [](Int a, Int b, Int) { return b != 0 ? Saturated(Wide{a} / b) : 0; }},
    {"%", 6, [](Int a, Int b, Int) { return b != 0 ? Saturated(Wide{a} % b) : 0; }},
};

constexpr Operator kFunctions[] = {
    {"min", 2, [](Int a, Int b, Int) { return std::min(a, b); }},
    {"max", 2, [](Int a, Int b, Int) { return std::max(a, b); }},
    {"clamp", 3, [](Int x, Int low, Int high) { return std::min(std::max(x, low), high); }},
    {"align", 2, AlignedUp},
};

}  // namespace

// After the first fault nothing is left to read, so every rule returns by itself. kMaxBytes bounds
// the depth of the recursion.
class Formula::Parser {
 public:
  Parser(std::string_view text, const std::vector<std::string>& names)
      : rest_(text), names_(names) {}

  absl::StatusOr<Formula> Run() {
    Choice();
    if (!Trimmed(rest_).empty()) Expected("an operator");
    if (!fault_.empty()) return absl::InvalidArgumentError(fault_);
    return std::move(formula_);
  }

 private:
  void Choice() {
    Infix(1);
    if (!Take("?")) return;
    Choice();
    Require(":");
    Choice();
    Emit({[](Int condition, Int yes, Int no) { return condition != 0 ? yes : no; }, 3});
  }

  void Infix(size_t least_rank) {
    Operand();
    while (const Operator* infix = TakeInfix(least_rank)) {
      Infix(infix->rank + 1);
      Emit({infix->function, 2});
    }
  }

  void Operand() {
    if (Take("-")) {
      Operand();
      return Emit({[](Int x, Int, Int) { return Saturated(-Wide{x}); }, 1});
    }
    if (Take("(")) {
      Choice();
      return Require(")");
    }
    const std::string word = TakeWord();
    if (word.empty()) return Expected("a number, a name or \"(\"");
    if (absl::ascii_isdigit(static_cast<unsigned char>(word[0]))) return Number(word);
    if (Take("(")) return Call(word);
    if (Contains(names_, word)) return Emit({.name = word});
    if (const std::optional<uint32_t> code = abi::kBusCodes.Find(word)) {
      return Emit({.number = *code});
    }
    Fail(absl::StrFormat("unknown name %s%s", Quoted(word), Suggestion(word, names_)));
  }

  void Number(std::string_view word) {
    std::string_view digits = word;
    const int base = Consume(digits, "0x") ? 16 : 10;
    Int number = 0;
    const char* end = digits.data() + digits.size();
    const std::from_chars_result read = std::from_chars(digits.data(), end, number, base);
    if (read.ec != std::errc() || read.ptr != end) {
      return Fail(Quoted(word) + " is not a number of at most 63 bits");
    }
    Emit({.number = number});
  }

  void Call(const std::string& name) {
    const Operator* function = std::ranges::find(kFunctions, name, &Operator::name);
    if (function == std::end(kFunctions)) {
      return Fail(absl::StrFormat("unknown function %s%s", Quoted(name),
                                  Suggestion(name, NamesIn(kFunctions))));
    }
    size_t count = 0;
    do {
      Choice();
      ++count;
    } while (Take(","));
    Require(")");
    if (count != function->rank) {
      Fail(absl::StrFormat("%s takes %d values, not %d", name, function->rank, count));
    }
    Emit({function->function, count});
  }

  bool Take(std::string_view token) {
    rest_ = Trimmed(rest_);
    return Consume(rest_, token);
  }

  const Operator* TakeInfix(size_t least_rank) {
    for (const Operator& infix : kInfix) {
      if (infix.rank >= least_rank && Take(infix.name)) return &infix;
    }
    return nullptr;
  }

  std::string TakeWord() {
    rest_ = Trimmed(rest_);
    std::string word;
    for (const char c : rest_) {
      if (c != '_' && !absl::ascii_isalnum(static_cast<unsigned char>(c))) break;
      word += c;
    }
    rest_.remove_prefix(word.size());
    return word;
  }

  void Require(std::string_view token) {
    if (!Take(token)) Expected(Quoted(token));
  }

  void Expected(const std::string& what) {
    Fail("expected " + what + (rest_.empty() ? " at the end" : " before " + Quoted(rest_)));
  }

  void Fail(std::string fault) {
    if (fault_.empty()) fault_ = std::move(fault);
    rest_ = {};
  }

  void Emit(Step step) { formula_.steps_.push_back(std::move(step)); }

  std::string_view rest_;
  const std::vector<std::string>& names_;
  Formula formula_;
  std::string fault_;
};

absl::StatusOr<Formula> Formula::Parse(std::string_view text,
                                       const std::vector<std::string>& names) {
  if (text.size() > kMaxBytes) {
    return absl::InvalidArgumentError(absl::StrFormat("it is longer than %d bytes", kMaxBytes));
  }
  return Parser(text, names).Run();
}

int64_t Formula::Evaluate(const Values& values) const {
  std::vector<int64_t> stack;
  for (const Step& step : steps_) {
    if (step.function == nullptr) {
      const auto named = values.find(step.name);
      stack.push_back(named != values.end() ? named->second : step.number);
      continue;
    }
    std::array<int64_t, 3> arguments = {};
    for (size_t i = step.arguments; i-- > 0; stack.pop_back()) arguments.at(i) = stack.back();
    stack.push_back(step.function(arguments[0], arguments[1], arguments[2]));
  }
  return stack.empty() ? 0 : stack.back();
}

std::vector<std::string> Formula::Names() const {
  std::vector<std::string> names;
  for (const Step& step : steps_) {
    if (!step.name.empty()) names.push_back(step.name);
  }
  return names;
}

}  // namespace v4l2emu::board
