// Integer expressions in C's notation, such as "min(height + vertical_blanking - 4, 1600)".
// docs/sensors.md has the language. Every formula has a value for any input: arithmetic saturates,
// and a division by 0 gives 0.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace v4l2emu::board {

using Values = std::map<std::string, int64_t>;

class Formula {
 public:
  static constexpr size_t kMaxBytes = 400;

  // The formula may use `names`, and those of the media bus codes.
  static absl::StatusOr<Formula> Parse(std::string_view text,
                                       const std::vector<std::string>& names);

  // A name that `values` lacks is 0.
  int64_t Evaluate(const Values& values) const;
  // Those of the `names` that it uses.
  std::vector<std::string> Names() const;

 private:
  class Parser;
  // In postfix order: a function of the values before it, or else a name, or else a number.
  struct Step {
    int64_t (*function)(int64_t, int64_t, int64_t) = nullptr;
    size_t arguments = 0;
    std::string name;
    int64_t number = 0;
  };

  std::vector<Step> steps_;
};

struct Definition {
  std::string name;
  Formula formula;
};

}  // namespace v4l2emu::board
