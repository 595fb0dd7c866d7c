// The directory through which clients find a daemon.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::socket {

// Locked while its daemon lives, and removed with all that it holds afterwards.
class RunDirectory {
 public:
  // A new one that only its owner can enter. Clears away those of killed daemons.
  static absl::StatusOr<std::unique_ptr<RunDirectory>> CreatePrivate();
  // The well-known one of instance `name`, emptied. Fails if a daemon is using it.
  static absl::StatusOr<std::unique_ptr<RunDirectory>> CreateNamed(std::string_view name);
  ~RunDirectory();

  // The path for a running instance: the user's own if there is one, else the system's.
  static absl::StatusOr<std::string> Find(std::string_view name);

  // Absolute, and without symbolic links.
  const std::string& path() const { return path_; }
  int fd() const { return fd_.get(); }

 private:
  RunDirectory(const std::string& path, host::UniqueFd fd);

  std::string path_;
  host::UniqueFd fd_;
};

}  // namespace v4l2emu::socket
