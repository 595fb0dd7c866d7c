#include "daemon/cli/commands.h"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>

#include "absl/strings/str_split.h"

namespace v4l2emu::cli {

int Fail(std::string_view message) {
  const std::string whole(message);
  std::string text;
  for (const absl::string_view line : absl::StrSplit(whole, '\n', absl::SkipEmpty())) {
    // An indented line goes on with the one before.
    if (line.front() != ' ') text += "v4l2-emu: ";
    text.append(line.data(), line.size()) += '\n';
  }
  std::fwrite(text.data(), 1, text.size(), stderr);
  return kExitFailure;
}

int Fail(const absl::Status& status) { return Fail(std::string(status.message())); }

int WriteOutput(std::string_view bytes, const std::string& path) {
  if (path.empty()) {
    std::fwrite(bytes.data(), 1, bytes.size(), stdout);  // main() reports a failure.
    return kExitSuccess;
  }
  if (std::ofstream(path, std::ios::binary) << bytes << std::flush) return kExitSuccess;
  return Fail(path + ": " + std::strerror(errno));
}

}  // namespace v4l2emu::cli
