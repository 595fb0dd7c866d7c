#include "emulator/text/suggest.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/str_join.h"
#include "emulator/text/text.h"
#include "emulator/text/words.h"

namespace v4l2emu::text {
namespace {

constexpr size_t kLongestName = 100;
constexpr size_t kMostListed = 12;

// The insertions, deletions, changes and swaps of neighbours that turn `a` into `b`.
size_t Distance(const std::string& a, const std::string& b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<size_t> last = row;
  std::vector<size_t> before_last = row;
  for (size_t i = 1; i <= a.size(); ++i) {
    before_last.swap(last);
    last.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before_last[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string Suggestion(std::string_view name, const std::vector<std::string>& choices) {
  const std::string wanted = Lower(name.substr(0, kLongestName));
  const std::string* best = nullptr;
  size_t least = SIZE_MAX;
  for (const std::string& choice : choices) {
    const std::string lower = Lower(choice.substr(0, kLongestName));
    const size_t distance = Distance(wanted, lower);
    const bool near = distance <= std::max<size_t>(1, (wanted.size() + 1) / 3) ||
                      (wanted.size() >= 3 && lower.find(wanted) != std::string::npos);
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
