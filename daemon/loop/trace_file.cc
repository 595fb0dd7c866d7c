#include "daemon/loop/trace_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstring>

#include "absl/strings/str_cat.h"

namespace v4l2emu::loop {

namespace {

// The file behind /dev/stderr may be a log with earlier lines in it.
bool IsStandardOutput(const std::string& path) {
  struct stat file = {};
  if (stat(path.c_str(), &file) != 0) return false;
  const auto is_file = [&file](int fd) {
    struct stat other = {};
    return fstat(fd, &other) == 0 && other.st_dev == file.st_dev && other.st_ino == file.st_ino;
  };
  return is_file(STDOUT_FILENO) || is_file(STDERR_FILENO);
}

}  // namespace

absl::StatusOr<std::unique_ptr<TraceFile>> TraceFile::Create(const std::string& path, Loop& loop,
                                                             host::Log& log) {
  const bool own = !IsStandardOutput(path);
  const host::UniqueFd file(
      open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | (own ? O_TRUNC : 0), 0666));
  if (!file.valid())
    return absl::UnavailableError(
        absl::StrCat("cannot write the trace ", path, ": ", std::strerror(errno)));
  return std::unique_ptr<TraceFile>(new TraceFile(loop, file.get(), own, log));
}

void TraceFile::Write(std::string_view line) {
  if (output_.error() != 0) return;
  const bool written = output_.Write(std::string(line) + "\n") && output_.error() == 0;
  if (written) size_ += line.size() + 1;
  if (output_.error() != 0 && own_) output_.Truncate(size_);
  if (!written && !losing_) {
    log_.Write(host::Log::Level::kNotice,
               absl::StrCat("lines of the trace are being lost: ",
                            output_.error() != 0 ? std::strerror(output_.error())
                                                 : "its reader is too slow"));
  }
  losing_ = !written;
}

}  // namespace v4l2emu::loop
