#include "emulator/text/suggest.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "absl/strings/str_join.h"
#include "emulator/text/text.h"
#include "emulator/text/words.h"

namespace v4l2emu::text {
namespace {

constexpr size_t kLongestName = 100;
constexpr size_t kMostListed = 12;

// The insertions, deletions, changes and swaps of neighbours that turn `a` into `b`; or any number
// above `limit`, if they are more than that.
size_t Distance(std::string_view a, std::string_view b, size_t limit) {
  std::array<std::array<size_t, kLongestName + 1>, 3> rows;
  size_t* before_last = rows[0].data();
  size_t* last = rows[1].data();
  size_t* row = rows[2].data();
  std::iota(row, row + b.size() + 1, 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    std::swap(before_last, last);
    std::swap(last, row);
    size_t least = row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      size_t cost =
          std::min(std::min(last[j], row[j - 1]) + 1, last[j - 1] + (a[i - 1] != b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost = std::min(cost, before_last[j - 2] + 1);
      }
      row[j] = cost;
      least = std::min(least, cost);
    }
    if (least > limit) return least;
  }
  return row[b.size()];
}

}  // namespace

std::string Suggestion(std::string_view name, const std::vector<std::string>& choices) {
  const std::string wanted = Lower(name.substr(0, kLongestName));
  const size_t reach = std::max<size_t>(1, (wanted.size() + 1) / 3);
  const std::string* best = nullptr;
  size_t least = SIZE_MAX;
  for (const std::string& choice : choices) {
    // A choice that is too short, or too long and without the name in it, cannot be near.
    if (std::min(choice.size(), kLongestName) + reach < wanted.size()) continue;
    const std::string lower = Lower(choice.substr(0, kLongestName));
    const bool inside = wanted.size() >= 3 && lower.find(wanted) != std::string::npos;
    if (!inside && lower.size() > wanted.size() + reach) continue;
    const size_t distance =
        inside ? lower.size() - wanted.size() : Distance(wanted, lower, std::min(reach, least));
    const bool near = inside || distance <= reach;
    if (near && distance < least) {
      least = distance;
      best = &choice;
    }
  }
  if (best != nullptr) return "; did you mean " + Quoted(*best) + "?";
  if (choices.empty() || choices.size() > kMostListed) return "";
  return "; the choices are " + absl::StrJoin(choices, ", ");
}

}  // namespace v4l2emu::text
