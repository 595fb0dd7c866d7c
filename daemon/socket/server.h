// The front end for clients of the preload library.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "daemon/loop/listener.h"
#include "daemon/loop/loop.h"
#include "daemon/socket/access.h"
#include "daemon/socket/connections.h"
#include "daemon/socket/run_directory.h"
#include "daemon/socket/tree.h"
#include "emulator/host/log.h"
#include "emulator/ioctl/emulator.h"

namespace v4l2emu::socket {

struct ServerOptions {
  // Whether the nodes exist in /dev. Their permissions then say who may open them. Otherwise only
  // the daemon's user and root may.
  bool real_nodes = false;
  bool hide_host_cameras = false;
};

class Server {
 public:
  // The most open files, for all clients. Quota says how they are shared.
  static constexpr size_t kMaxOpenFiles = 4096;

  // Shows the nodes of each board, with the device numbers that they have now, while the board is
  // plugged in. No board may be plugged or unplugged after the server is destroyed, and `directory`
  // must outlive it. Raises the process's limit on descriptors.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const RunDirectory& directory,
                                                       ioctl::Emulator& emulator, loop::Loop& loop,
                                                       host::Log& log, ServerOptions options);

 private:
  class Handle;

  Server(const RunDirectory& directory, ioctl::Emulator& emulator, loop::Loop& loop, host::Log& log,
         ServerOptions options, size_t max_files, host::UniqueFd epoll);

  absl::Status Publish(size_t board);
  void Withdraw(size_t board);
  absl::Status Listen(const RunDirectory& directory);
  void Accept(host::UniqueFd socket, bool room);
  bool Admits(const Peer& peer) const;
  bool MayOpen(const Peer& peer, const std::string& name, unsigned wanted) const;

  ioctl::Emulator& emulator_;
  loop::Loop& loop_;
  host::Log& log_;
  const ServerOptions options_;

  Tree tree_;
  std::map<std::string, host::Node> published_;  // By name, as they are in the tree.
  Quota files_;
  Connections connections_;
  std::unique_ptr<loop::Listener> listener_;
};

}  // namespace v4l2emu::socket
