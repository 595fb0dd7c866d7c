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

void Faults::Warn(Place place, const std::string& message) {
  if (warnings_.size() < kMost) warnings_.emplace(place, "warning: " + message);
}

void Faults::Clear() {
  messages_.clear();
  warnings_.clear();
}

void Faults::ForgetFrom(Place place) {
  std::erase_if(messages_, [place](const auto& message) {
    return message.first.file == place.file && message.first >= place;
  });
}

absl::Status Faults::ToStatus() const {
  if (messages_.empty()) return absl::OkStatus();
  Messages all = messages_;
  all.insert(warnings_.begin(), warnings_.end());
  std::vector<std::string> lines = Lines(all);
  if (full()) lines.push_back(absl::StrFormat("%s: stopped at %d faults", files_[0], kMost));
  return absl::InvalidArgumentError(absl::StrJoin(lines, "\n"));
}

std::string Faults::Describe(Place place) const {
  return absl::StrFormat("%s:%d:%d", file_name(place), place.line, place.column);
}

std::vector<std::string> Faults::Lines(const Messages& messages) const {
  std::vector<std::string> lines;
  lines.reserve(messages.size());
  for (const auto& [place, message] : messages) lines.push_back(Describe(place) + ": " + message);
  return lines;
}

}  // namespace v4l2emu::text
