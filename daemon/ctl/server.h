// The control socket. It admits the daemon's own user and root.
#pragma once

#include <list>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "daemon/loop/listener.h"
#include "daemon/loop/loop.h"
#include "emulator/ctl/controller.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::ctl {

class Server {
 public:
  // `directory` is the open run directory.
  static absl::StatusOr<std::unique_ptr<Server>> Start(int directory, Controller& controller,
                                                       loop::Loop& loop);

 private:
  struct Connection {
    host::UniqueFd socket;
    std::string input;
    std::string output;
    size_t sent = 0;
    std::unique_ptr<loop::Watch> watch;
    std::unique_ptr<host::Pending> reply;
  };

  Server(Controller& controller, loop::Loop& loop) : controller_(controller), loop_(loop) {}

  void Accept(host::UniqueFd socket, bool room);
  // Each gives false once the connection is of no more use.
  bool Receive(Connection& connection);
  static bool Send(Connection& connection);

  Controller& controller_;
  loop::Loop& loop_;
  std::unique_ptr<loop::Listener> listener_;
  std::list<Connection> connections_;
};

}  // namespace v4l2emu::ctl
