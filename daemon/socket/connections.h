// The sockets of all clients: their events, their limits and their ends.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

#include "daemon/loop/loop.h"
#include "daemon/socket/access.h"
#include "daemon/socket/decode.h"
#include "daemon/socket/quota.h"
#include "daemon/socket/transport.h"
#include "emulator/host/log.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::socket {

class Connection {
 public:
  Connection(host::UniqueFd socket, Peer peer)
      : socket_(std::move(socket)), peer_(std::move(peer)) {}
  virtual ~Connection() = default;

  int socket() const { return socket_.get(); }
  const Peer& peer() const { return peer_; }

  // False if the message has no place here, which ends the connection.
  virtual bool Serve(Message& message, std::vector<ClientFd>& fds) = 0;
  // Whether its messages each bring a new connection, on which their sender then waits.
  virtual bool receives_channels() const { return false; }

  // Tells the client why it is turned away.
  void Refuse(int error) const;
  // Ends the connection before the next request is served. Unlike destroying it, this is safe in
  // any callback.
  void HangUp() const;

 private:
  const host::UniqueFd socket_;
  const Peer peer_;
};

class Connections {
 public:
  Connections(loop::Loop& loop, host::Log& log, host::UniqueFd epoll, size_t limit);

  // Serves `connection` until it ends, or refuses it.
  void Add(std::unique_ptr<Connection> connection);
  // Refuses for want of descriptors or memory, and says so in the log.
  void TurnAway(const Connection& connection, int error) const;
  // Destroys those that were hung up, from either side.
  void Reap();

 private:
  struct Entry {
    std::unique_ptr<Connection> connection;
    std::unique_ptr<loop::Watch> watch;
  };

  void Serve(int socket);
  void Explain(const Peer& peer, int error) const;

  loop::Loop& loop_;
  host::Log& log_;
  const host::UniqueFd hang_ups_;  // An epoll set that waits for nothing else.
  Quota quota_;
  std::vector<std::byte> buffer_;
  std::unordered_map<int, Entry> entries_;
};

}  // namespace v4l2emu::socket
