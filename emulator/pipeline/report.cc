#include "emulator/pipeline/report.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace v4l2emu::pipeline {

void Report::Fault(int error, const std::string& summary, const std::vector<Value>& values,
                   const std::string& command) {
  absl::StrAppend(&text_, empty() ? "" : "\n and ", summary);
  if (empty()) error_ = error;
  int width = 0;
  for (const Value& value : values) width = std::max(width, static_cast<int>(value.where.size()));
  for (const Value& value : values) {
    absl::StrAppendFormat(&text_, "\n  %-*s  %s", width, value.where, value.what);
  }
  if (!command.empty()) absl::StrAppend(&text_, "\n  try: ", command);
}

void Report::FollowUp(const std::string& command) {
  if (!empty() && !command.empty()) absl::StrAppend(&text_, "\n and after that\n  try: ", command);
}

}  // namespace v4l2emu::pipeline
