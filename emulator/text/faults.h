// Collects what is wrong with a file, so that all of it is reported at once.
#pragma once

#include <compare>
#include <cstddef>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"

namespace v4l2emu::text {

struct Place {
  size_t file = 0;  // From Faults::AddFile.
  int line = 1;
  int column = 1;

  auto operator<=>(const Place&) const = default;
};

class Faults {
 public:
  size_t AddFile(const std::string& name);
  const std::string& file_name(Place place) const { return files_[place.file]; }

  // A part that several entities use reports each of its faults once.
  void Add(Place place, std::string message);
  // Something that is legal, but is unlikely to be what was meant. It does not count as a fault.
  void Warn(Place place, const std::string& message);
  // Takes back those from `place` to the end of its file.
  void ForgetFrom(Place place);
  void Clear();
  // Counts every call of Add, so a caller can tell whether a step found anything.
  size_t count() const { return count_; }
  // Whether so much is wrong that looking for more would be wasted.
  bool full() const { return messages_.size() >= kMost; }

  // In the order of the files, and with the warnings, which may explain a fault.
  absl::Status ToStatus() const;
  // Each is "file:line:column: warning: message".
  std::vector<std::string> Warnings() const { return Lines(warnings_); }
  // "file:line:column"
  std::string Describe(Place place) const;

 private:
  using Messages = std::set<std::pair<Place, std::string>>;

  static constexpr size_t kMost = 100;

  std::vector<std::string> Lines(const Messages& messages) const;

  std::vector<std::string> files_;
  Messages messages_;
  Messages warnings_;
  size_t count_ = 0;
};

}  // namespace v4l2emu::text
