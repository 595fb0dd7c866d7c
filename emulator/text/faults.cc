#include "emulator/text/faults.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace v4l2emu::text {

size_t Faults::AddFile(const std::string& name) {
  const auto index =
      static_cast<size_t>(std::find(files_.begin(), files_.end(), name) - files_.begin());
  if (index == files_.size()) files_.push_back(name);
  return index;
}

void Faults::Add(Place place, std::string message) {
  constexpr size_t kLongestMessage = 500;
  ++count_;
  if (message.size() > kLongestMessage) message = message.substr(0, kLongestMessage) + "...";
  if (!full()) messages_.emplace(place, std::move(message));
}

void Faults::ForgetFrom(Place place) {
  std::erase_if(messages_, [place](const auto& message) {
    return message.first.file == place.file && message.first >= place;
  });
}

absl::Status Faults::ToStatus() const {
  if (messages_.empty()) return absl::OkStatus();
  std::vector<std::string> lines;
  lines.reserve(messages_.size() + 1);
  for (const auto& [place, message] : messages_) {
    lines.push_back(
        absl::StrFormat("%s:%d:%d: %s", file_name(place), place.line, place.column, message));
  }
  if (full()) lines.push_back(absl::StrFormat("%s: stopped at %d faults", files_[0], kMost));
  return absl::InvalidArgumentError(absl::StrJoin(lines, "\n"));
}

}  // namespace v4l2emu::text
