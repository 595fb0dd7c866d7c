// Finds formulas that give every range and value of a study. Each is one of a few terms that
// sensors' drivers use, plus a number that may depend on the mode.
#include <algorithm>
#include <functional>
#include <set>

#include "absl/strings/str_cat.h"
#include "emulator/board/text.h"
#include "emulator/clone/study.h"
#include "emulator/controls/catalog.h"

namespace v4l2emu::clone {
namespace {

using importer::Message;

constexpr size_t kMostLets = 16;
// No driver's number is larger, and the terms cannot overflow below it.
constexpr int64_t kLargestNumber = int64_t{1} << 48;

// One control as it was at one time, with what it may depend on.
struct Sample {
  size_t mode = 0;
  Size size;
  int64_t hblank = 0;
  int64_t vblank = 0;
  ControlState control;

  int64_t lines() const { return size.height + vblank; }
};
using Samples = std::vector<Sample>;
using Quantity = std::function<int64_t(const Sample&)>;

struct Term {
  const char* text;
  int sign;
  uint32_t blanking;  // The control that it uses, or 0.
  int64_t (*value)(const Sample&);
};

constexpr Term kTerms[] = {
    {"", 1, 0, [](const Sample&) { return int64_t{0}; }},
    {"width", -1, 0, [](const Sample& s) { return int64_t{s.size.width}; }},
    {"height", -1, 0, [](const Sample& s) { return int64_t{s.size.height}; }},
    {"height", 1, 0, [](const Sample& s) { return int64_t{s.size.height}; }},
    {"height + vertical_blanking", 1, V4L2_CID_VBLANK, [](const Sample& s) { return s.lines(); }},
    {"2 * (height + vertical_blanking)", 1, V4L2_CID_VBLANK,
     [](const Sample& s) { return 2 * s.lines(); }},
    {"(height + vertical_blanking) / 2", 1, V4L2_CID_VBLANK,
     [](const Sample& s) { return s.lines() / 2; }},
    {"width + horizontal_blanking", 1, V4L2_CID_HBLANK,
     [](const Sample& s) { return s.size.width + s.hblank; }},
};

int64_t Bounded(int64_t number) { return std::clamp(number, -kLargestNumber, kLargestNumber); }
int64_t MinOf(const Sample& sample) { return sample.control.range.min; }
int64_t MaxOf(const Sample& sample) { return sample.control.range.max; }
int64_t StepOf(const Sample& sample) { return static_cast<int64_t>(sample.control.range.step); }
int64_t DefaultOf(const Sample& sample) { return sample.control.range.default_value; }
int64_t ValueOf(const Sample& sample) { return sample.control.value; }

bool Always(const Samples& samples, const Quantity& a, const Quantity& b) {
  return std::ranges::all_of(samples, [&](const Sample& sample) { return a(sample) == b(sample); });
}

bool AlwaysIs(const Samples& samples, const Quantity& quantity, int64_t number) {
  return Always(samples, quantity, [number](const Sample&) { return number; });
}

std::string Sum(const Term& term, const std::string& number) {
  if (*term.text == 0) return number;
  if (term.sign < 0) return absl::StrCat(number, " - ", term.text);
  if (number == "0") return term.text;
  if (number.starts_with('-')) return absl::StrCat(term.text, " - ", number.substr(1));
  return absl::StrCat(term.text, " + ", number);
}

class ControlFitter {
 public:
  ControlFitter(const Study& study, const controls::Spec& spec, Formulas& formulas)
      : study_(study), spec_(spec), name_(controls::NameOf(spec.title)), formulas_(formulas) {
    for (size_t i = 0; i < study.modes.size(); ++i) {
      Add(i, study.modes[i].entered, entered_);
      for (const auto& [blanking, states] : study.modes[i].blanked) {
        Samples varied;
        for (const ControlStates& state : states) Add(i, state, varied);
        if (varied.empty() || blanking == spec.id || SameRanges(varied)) continue;
        follows_ = blanking;
        followed_.insert(followed_.end(), varied.begin(), varied.end());
      }
    }
  }

  void Fit() {
    if (entered_.size() != study_.modes.size()) return;
    const bool is_number =
        spec_.type == V4L2_CTRL_TYPE_INTEGER || spec_.type == V4L2_CTRL_TYPE_INTEGER64;
    if (is_number) FitRange(follows_ != 0 ? followed_ : entered_);
    const bool format_sets_value = FitValue();
    if (formula_.empty()) return;
    if (follows_ != 0 && (format_sets_value || FollowsFormatToo())) {
      formula_.List("when", {board::Quoted("format"), board::Quoted(BlankingName())});
    }
    formulas_.by_control.emplace(spec_.id, formula_);
  }

 private:
  void Add(size_t mode, const ControlStates& states, Samples& samples) const {
    if (!states.contains(spec_.id)) return;
    const auto value = [&states](uint32_t id) {
      return states.contains(id) ? Bounded(states.at(id).value) : 0;
    };
    samples.push_back({mode, study_.modes[mode].format.size, value(V4L2_CID_HBLANK),
                       value(V4L2_CID_VBLANK), states.at(spec_.id)});
  }

  static bool SameRanges(const Samples& samples) {
    return std::ranges::all_of(samples, [&](const Sample& sample) {
      return sample.control.range == samples.front().control.range;
    });
  }

  const char* BlankingName() const {
    return follows_ == V4L2_CID_VBLANK ? "vertical_blanking" : "horizontal_blanking";
  }

  // What is left of the quantity in each mode, unless that varies within one.
  std::optional<std::vector<int64_t>> Rest(const Samples& samples, const Quantity& quantity,
                                           const Term& term) const {
    std::map<size_t, int64_t> found;
    for (const Sample& sample : samples) {
      const int64_t rest = Bounded(quantity(sample)) - term.sign * term.value(sample);
      if (found.emplace(sample.mode, rest).first->second != rest) return std::nullopt;
    }
    std::vector<int64_t> rests(study_.modes.size(), found.begin()->second);
    for (const auto& [mode, rest] : found) rests[mode] = rest;
    return rests;
  }

  // The term that leaves the fewest different numbers. Empty if none fits.
  std::string Express(const std::string& part, const Samples& samples, const Quantity& quantity) {
    const Term* best = nullptr;
    std::vector<int64_t> numbers;
    const auto variety = [](const std::vector<int64_t>& all) {
      return std::set(all.begin(), all.end()).size();
    };
    for (const Term& term : kTerms) {
      if (term.blanking != 0 && term.blanking != follows_) continue;
      const std::optional<std::vector<int64_t>> rests = Rest(samples, quantity, term);
      if (!rests || (best != nullptr && variety(*rests) >= variety(numbers))) continue;
      best = &term;
      numbers = *rests;
    }
    if (best != nullptr && variety(numbers) == 1) return Sum(*best, std::to_string(numbers[0]));
    if (best == nullptr || formulas_.lets.size() == kMostLets) {
      formulas_.misfits.push_back(absl::StrCat("the ", part, " of ", name_));
      return "";
    }
    const std::string let = absl::StrCat(name_, "_", part);
    formulas_.lets[let] = numbers;
    return Sum(*best, let);
  }

  void Write(const char* part, const std::string& text) {
    if (!text.empty()) formula_.Text(part, text);
  }

  void FitRange(const Samples& samples) {
    const controls::Range& first = spec_.range;
    const bool min_moves = !AlwaysIs(samples, MinOf, first.min);
    const bool max_moves = !AlwaysIs(samples, MaxOf, first.max);
    if (Always(samples, MinOf, MaxOf)) {
      if (min_moves || max_moves) Write("fixed", Express("fixed", samples, MinOf));
      is_fixed_ = true;
      return;
    }
    if (min_moves) Write("min", Express("min", samples, MinOf));
    if (max_moves) Write("max", Express("max", samples, MaxOf));
    if (!AlwaysIs(samples, StepOf, static_cast<int64_t>(first.step))) {
      Write("step", Express("step", samples, StepOf));
    }
    if (!AlwaysIs(samples, DefaultOf, first.default_value)) Write("default", Default(samples));
  }

  std::string Default(const Samples& samples) {
    if (Always(samples, DefaultOf, MaxOf)) return "max";
    if (Always(samples, DefaultOf, MinOf)) return "min";
    if (follows_ != 0 && Always(samples, DefaultOf, ValueOf)) {
      return absl::StrCat("min(max, ", name_, ")");
    }
    const int64_t most = DefaultOf(*std::ranges::max_element(samples, {}, DefaultOf));
    if (AlwaysIs(samples, DefaultOf, most)) return std::to_string(most);
    if (Always(samples, DefaultOf, [most](const Sample& s) { return std::min(MaxOf(s), most); })) {
      return absl::StrCat("min(max, ", most, ")");
    }
    return Express("default", samples, DefaultOf);
  }

  // Returns whether a new format sets the value, and does not just keep it in range.
  bool FitValue() {
    const auto kept = [this](const Sample& sample) {
      const ControlStates& before = study_.modes[sample.mode].before;
      const int64_t value = before.contains(spec_.id) ? before.at(spec_.id).value : ValueOf(sample);
      return std::max(MinOf(sample), std::min(value, MaxOf(sample)));
    };
    if (is_fixed_ || Always(entered_, ValueOf, kept)) return false;
    const auto item = [this](const Sample& sample) {
      const auto index = static_cast<size_t>(ValueOf(sample));
      return index < spec_.int_items.size() ? spec_.int_items[index] : ValueOf(sample);
    };
    const bool to_default = spec_.int_items.empty() && Always(entered_, ValueOf, DefaultOf);
    const std::string value = to_default ? "default" : Express("value", entered_, item);
    if (value.empty()) return false;
    Write("value", follows_ != 0 ? absl::StrCat("new_format ? ", value, " : ", name_) : value);
    return true;
  }

  // Whether the range is the mode's own even where the blanking did not change with the mode.
  bool FollowsFormatToo() const {
    Samples quiet;
    for (size_t i = 0; i < study_.modes.size(); ++i) {
      if (const auto& states = study_.modes[i].entered_quietly) Add(i, *states, quiet);
    }
    return std::ranges::all_of(quiet, [this](const Sample& sample) {
      return MaxOf(sample) == MaxOf(entered_[sample.mode]);
    });
  }

  const Study& study_;
  const controls::Spec& spec_;
  std::string name_;
  Formulas& formulas_;
  Samples entered_;   // One for each mode.
  Samples followed_;  // After the changes of the blanking that it follows.
  uint32_t follows_ = 0;
  bool is_fixed_ = false;
  Message formula_{"formula"};
};

}  // namespace

Formulas FitFormulas(const Study& study, const std::vector<controls::Spec>& controls) {
  Formulas formulas;
  for (const controls::Spec& control : controls) ControlFitter(study, control, formulas).Fit();
  return formulas;
}

}  // namespace v4l2emu::clone
