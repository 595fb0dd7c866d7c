#include "daemon/loop/trace_file.h"

#include <fcntl.h>

#include <cerrno>
#include <cstring>

#include "absl/strings/str_cat.h"

namespace v4l2emu::loop {

absl::StatusOr<std::unique_ptr<TraceFile>> TraceFile::Create(const std::string& path, Loop& loop,
                                                             host::Log& log) {
  const host::UniqueFd file(
      open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666));
  if (!file.valid())
    return absl::UnavailableError(
        absl::StrCat("cannot write the trace ", path, ": ", std::strerror(errno)));
  return std::unique_ptr<TraceFile>(new TraceFile(loop, file.get(), log));
}

void TraceFile::Write(std::string_view line) {
  const bool written = output_.Write(std::string(line) + "\n");
  if (!written && !losing_)
    log_.Write(host::Log::Level::kNotice,
               "the trace's reader is too slow, so lines are being lost");
  losing_ = !written;
}

}  // namespace v4l2emu::loop
