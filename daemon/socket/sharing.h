// What the clients of a node share through the daemon, beside the device itself.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "emulator/host/unique_fd.h"

namespace v4l2emu::socket {

class Sharing {
 public:
  // One open file's part in it.
  class Share {
   public:
    Share(Sharing& sharing, std::string node);
    Share(const Share&) = delete;
    ~Share();

    // Its handle is sent over a socket, and is received.
    void Leave();
    void Arrive();

    // The file on which its clients take locks, opened with `access`. -1 if that fails.
    int LockFile(int access);

   private:
    Sharing& sharing_;
    const std::string node_;
    size_t in_transit_ = 0;
    std::shared_ptr<const host::UniqueFd> node_locks_;
    host::UniqueFd lock_file_;
  };

  // Keeps the flags of the index, which `index` has open, from now on.
  void Start(host::UniqueFd index) { index_ = std::move(index); }
  void AddMajor(uint32_t major) const;

 private:
  void Count(size_t& count, bool up, size_t flag) const;
  void SetFlag(size_t offset, bool up) const;

  host::UniqueFd index_;
  size_t files_open_ = 0;
  size_t files_in_transit_ = 0;
  std::map<std::string, std::weak_ptr<const host::UniqueFd>> locks_;  // By node.
};

}  // namespace v4l2emu::socket
