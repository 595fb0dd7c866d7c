// One CUSE device. It exists from Create() until the channel is destroyed.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "daemon/loop/loop.h"
#include "emulator/host/log.h"
#include "emulator/host/unique_fd.h"
#include "emulator/ioctl/emulator.h"

struct fuse_session;

namespace v4l2emu::cuse {

class OpenFile;

// Past either of these, open() fails with ENFILE.
inline constexpr size_t kMaxOpenFiles = 4096;
inline constexpr size_t kMaxOpenFilesPerUser = 1024;

// What all the channels of a daemon share.
struct Context {
  ioctl::Emulator& emulator;
  loop::Loop& loop;
  host::Log& log;
  std::vector<char> buffer;  // For the request in hand.
  std::map<uid_t, size_t> open_files;
};

// Opens /dev/cuse. A failure says what to do about it.
absl::StatusOr<host::UniqueFd> OpenControlDevice();

class Channel {
 public:
  // Asks for the node's name and numbers, where major 0 means a new dynamic one. Fails with
  // kAlreadyExists if the kernel refuses them.
  static absl::StatusOr<std::unique_ptr<Channel>> Create(Context& context, const host::Node& node);
  ~Channel();

  bool has_open_files() const { return !files_.empty(); }
  // While `on_last_close` is set, nothing new can be opened. It must not destroy the channel.
  void Retire(std::function<void()> on_last_close) { on_last_close_ = std::move(on_last_close); }

 private:
  struct Callbacks;
  struct Entry {
    std::unique_ptr<OpenFile> file;
    uid_t user = 0;
  };

  Channel(Context& context, const host::Node& node);
  absl::Status Start(host::UniqueFd control);
  void ServeSome();
  int ServeOne();
  ResultOr<OpenFile*> Open(uid_t user, int flags);
  void Close(const OpenFile* file);

  Context& context_;
  const host::Node& node_;
  fuse_session* session_ = nullptr;
  std::unique_ptr<loop::Watch> watch_;
  std::map<const OpenFile*, Entry> files_;
  std::function<void()> on_last_close_;
};

}  // namespace v4l2emu::cuse
