#include "emulator/pixels/scene.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/host/unique_fd.h"
#include "emulator/pixels/scene_cache.h"
#include "emulator/pixels/scene_formats.h"

namespace v4l2emu::pixels {
namespace {

constexpr size_t kMaxFileMib = 1024;
constexpr size_t kIdleSceneBytes = size_t{128} << 20;
constexpr int kSecondsForWriter = 1;
constexpr int kSecondsForData = 30;

absl::Status AboutScene(std::string_view name, const absl::Status& status) {
  return {status.code(), absl::StrCat("scene \"", std::string(name), "\": ", status.message())};
}

absl::Status CheckFileSize(size_t size) {
  if (size <= kMaxFileMib << 20) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the file is too large; the limit is ", kMaxFileMib, " MiB"));
}

bool AwaitInput(int fd, int seconds) {
  pollfd wanted = {.fd = fd, .events = POLLIN};
  return poll(&wanted, 1, seconds * 1000) != 0;
}

// The file is read, not mapped, so that a later change to it can do no harm.
absl::StatusOr<std::string> ReadContent(int fd) {
  struct stat info = {};
  if (fstat(fd, &info) != 0) return absl::InvalidArgumentError(std::strerror(errno));
  if (!S_ISREG(info.st_mode) && !S_ISFIFO(info.st_mode)) {
    return absl::InvalidArgumentError("not a regular file or a pipe");
  }
  const auto size = static_cast<size_t>(info.st_size);
  if (absl::Status status = CheckFileSize(size); !status.ok()) return status;
  // Until its writer comes, a FIFO reads as empty.
  AwaitInput(fd, kSecondsForWriter);
  std::string content;
  content.reserve(size);
  std::array<char, 65536> block;
  while (const ssize_t count = read(fd, block.data(), block.size())) {
    if (count > 0) {
      const auto more = static_cast<size_t>(count);
      if (absl::Status status = CheckFileSize(content.size() + more); !status.ok()) return status;
      content.append(block.data(), more);
    } else if (errno != EAGAIN && errno != EINTR) {
      return absl::InvalidArgumentError(std::strerror(errno));
    } else if (!AwaitInput(fd, kSecondsForData)) {
      return absl::DeadlineExceededError(
          absl::StrCat("the pipe gave nothing for ", kSecondsForData, " seconds"));
    }
  }
  if (content.empty() && S_ISFIFO(info.st_mode)) {
    return absl::InvalidArgumentError("not a regular file, and nothing writes to the pipe");
  }
  return content;
}

}  // namespace

bool IsBuiltInScene(std::string_view name) { return BuiltInScene(name) != nullptr; }

absl::StatusOr<std::shared_ptr<const Scene>> LoadScene(const std::string& name_or_path) {
  if (auto scene = BuiltInScene(name_or_path)) return scene;
  absl::StatusOr<std::string> content = ReadSceneFile(name_or_path);
  if (!content.ok()) return content.status();
  return DecodeScene(*std::move(content), name_or_path);
}

absl::StatusOr<std::string> ReadSceneFile(const std::string& path) {
  // Without O_NONBLOCK, opening a FIFO would wait for a writer for ever.
  const host::UniqueFd fd(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
  if (!fd.valid()) {
    const std::string cause = std::strerror(errno);
    return AboutScene(
        path, absl::NotFoundError(cause + " (the built-in scenes are bars, scroll and chart)"));
  }
  try {
    absl::StatusOr<std::string> content = ReadContent(fd.get());
    if (!content.ok()) return AboutScene(path, content.status());
    return content;
  } catch (const std::bad_alloc&) {
    return AboutScene(path, absl::ResourceExhaustedError("out of memory"));
  }
}

absl::StatusOr<std::shared_ptr<const Scene>> DecodeScene(std::string content,
                                                         std::string_view name) {
  if (absl::Status status = CheckFileSize(content.size()); !status.ok()) {
    return AboutScene(name, status);
  }
  static SceneCache cache(kIdleSceneBytes);
  absl::StatusOr<std::shared_ptr<const Scene>> scene = cache.Get(std::move(content));
  if (!scene.ok()) return AboutScene(name, scene.status());
  return scene;
}

}  // namespace v4l2emu::pixels
