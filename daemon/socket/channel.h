// The calls that a client makes on an open node.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "daemon/socket/access.h"
#include "daemon/socket/connections.h"
#include "daemon/socket/sharing.h"
#include "emulator/host/call.h"
#include "emulator/ioctl/file.h"

namespace v4l2emu::socket {

class Channel;

// Lives until its handle is closed and no call waits on it, as an open file does in the kernel.
struct OpenFile {
  std::unique_ptr<ioctl::File> file;
  bool readable = false;
  bool writable = false;
  bool nonblocking = false;
  bool closed = false;
  std::unique_ptr<Sharing::Share> share;
  std::set<Channel*> channels;
};

class Channel final : public Connection {
 public:
  Channel(host::UniqueFd socket, const Peer& peer, std::shared_ptr<OpenFile> file);
  ~Channel() override;

  bool Serve(Message& message, std::vector<ClientFd>& fds) override;

  // The file's poll result may have changed.
  void Wake();
  void HangUpIfUnused() const;

 private:
  bool Ioctl(Message& message, std::vector<ClientFd>& fds);
  bool AskFor(const host::Needs& needs);
  void FinishIoctl(ioctl::Reply reply, host::Call& call);
  bool Transfer(const wire::Request& request, std::vector<ClientFd>& fds);
  void Read(size_t size);
  void Write(size_t size);
  void Map(const wire::Request& request);
  void Poll(const wire::Request& request);
  void SendLockFile();
  void Cancel(uint32_t sequence);

  // Ends the current call.
  void Finish(wire::Reply reply, std::span<const host::Block> blocks = {}, int fd = -1);

  const std::shared_ptr<OpenFile> open_;
  host::Process process_;
  // The client opened it, so it gives the daemon no more than the client has, and it never follows
  // the process into another program.
  std::shared_ptr<const host::UniqueFd> address_space_;

  uint32_t sequence_ = 0;
  std::optional<uint32_t> awaited_;  // The events of a poll that waits.
  host::UniqueFd data_;              // Where a read's bytes go, or a write's come from.
  std::unique_ptr<host::Pending> parked_;
};

}  // namespace v4l2emu::socket
