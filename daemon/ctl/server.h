// The control socket. It admits the daemon's own user and root.
#pragma once

#include <deque>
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

  using Connections = std::list<Connection>;
  struct Order;

  Server(Controller& controller, loop::Loop& loop) : controller_(controller), loop_(loop) {}

  void Accept(host::UniqueFd socket, bool room);
  // Ends the connection, and gives false, if it cannot be watched.
  bool Watch(Connections::iterator connection);
  // Each gives false once the connection is of no more use.
  bool Receive(Connections::iterator connection);
  static bool Send(Connection& connection);
  void UnpackNext() noexcept;
  void Answer(std::shared_ptr<Order> order);

  Controller& controller_;
  loop::Loop& loop_;
  std::unique_ptr<loop::Listener> listener_;
  Connections connections_;
  // Requests that are large or carry scenes. They take one worker in turn, and leave the others to
  // draw frames.
  std::deque<std::shared_ptr<Order>> heavy_;
  std::unique_ptr<host::Pending> unpacking_;
};

}  // namespace v4l2emu::ctl
