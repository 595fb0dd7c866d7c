// Serves the requests on one open file. Each gets exactly one reply, at once or later.
#pragma once

#include <fuse_lowlevel.h>

#include <map>
#include <memory>
#include <span>
#include <string>

#include "daemon/cuse/replay.h"
#include "emulator/host/log.h"
#include "emulator/host/scheduler.h"
#include "emulator/ioctl/file.h"

namespace v4l2emu::cuse {

class OpenFile {
 public:
  OpenFile(std::unique_ptr<ioctl::File> file, std::string node_name, int open_flags,
           host::Scheduler& scheduler, host::Log& log);
  // Calls that still wait fail with ENODEV.
  ~OpenFile();

  void Ioctl(fuse_req_t request, host::Call&& call, const Delivery& delivery);
  void RefuseCompatIoctl(fuse_req_t request);
  void Read(fuse_req_t request, ioctl::Transfer transfer);
  void Write(fuse_req_t request, ioctl::Transfer transfer, std::span<const std::byte> data);
  // Takes `handle`, which is null if nobody waits.
  void Poll(fuse_req_t request, uint32_t events, fuse_pollhandle* handle);

 private:
  struct Parked {
    std::unique_ptr<host::Pending> call;
    std::unique_ptr<host::Pending> mode_check;
    bool is_ioctl = false;
  };
  struct DestroyHandle {
    void operator()(fuse_pollhandle* handle) const { fuse_pollhandle_destroy(handle); }
  };

  const host::Process& ProcessOf(fuse_req_t request);
  void Explain(fuse_req_t request, const std::string& problem);
  void Borrow(fuse_req_t request, const host::Needs& needs, host::Call& call);
  void Park(fuse_req_t request, Parked parked);
  void CheckMode(fuse_req_t request, host::Time delay);
  static void Interrupt(fuse_req_t request, void* self);

  const std::unique_ptr<ioctl::File> file_;
  const std::string node_name_;
  host::Scheduler& scheduler_;
  host::Log& log_;
  bool last_seen_nonblocking_;
  std::string last_problem_;
  std::map<pid_t, host::Process> processes_;  // By thread. Only for messages, so it may be stale.
  std::map<fuse_req_t, Parked> parked_;
  std::unique_ptr<fuse_pollhandle, DestroyHandle> poll_handle_;
};

}  // namespace v4l2emu::cuse
