#include "emulator/pipeline/report.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace v4l2emu::pipeline {

void Report::Fault(int error, const std::string& summary, const std::vector<Value>& values,
                   std::optional<Step> remedy) {
  absl::StrAppend(&text_, empty() ? "" : "\n and ", summary);
  if (empty()) error_ = error;
  int width = 0;
  for (const Value& value : values) width = std::max(width, static_cast<int>(value.where.size()));
  for (const Value& value : values) {
    absl::StrAppendFormat(&text_, "\n  %-*s  %s", width, value.where, value.what);
  }
  if (remedy) Suggest(*std::move(remedy));
}

void Report::FollowUp(std::optional<Step> step) {
  if (empty() || !step) return;
  text_ += "\n and after that";
  Suggest(*std::move(step));
}

void Report::Suggest(Step step) {
  absl::StrAppend(&text_, "\n  try: ", Command(hardware_, step));
  steps_.push_back(std::move(step));
}

}  // namespace v4l2emu::pipeline
