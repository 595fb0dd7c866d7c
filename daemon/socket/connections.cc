#include "daemon/socket/connections.h"

#include <sys/epoll.h>
#include <sys/socket.h>

#include <cerrno>
#include <optional>
#include <utility>

namespace v4l2emu::socket {

void Connection::Refuse(int error) const {
  SendReply(socket(), {.sequence = wire::kRefusal, .error = error});
}

void Connection::HangUp() const { shutdown(socket(), SHUT_RDWR); }

Connections::Connections(loop::Loop& loop, host::UniqueFd epoll, size_t limit)
    : loop_(loop), hang_ups_(std::move(epoll)), quota_(limit), buffer_(wire::kMaxRequest) {}

void Connections::Add(std::unique_ptr<Connection> connection) {
  if (const int error = quota_.Take(connection->peer())) return connection->Refuse(error);
  const int socket = connection->socket();
  auto watch = loop_.OnReady(socket, EPOLLIN, [this, socket](uint32_t) { Serve(socket); });
  epoll_event event = {.events = 0, .data = {.fd = socket}};
  if (watch == nullptr || epoll_ctl(hang_ups_.get(), EPOLL_CTL_ADD, socket, &event) != 0) {
    quota_.Return(connection->peer());
    return connection->Refuse(ENOMEM);
  }
  entries_.emplace(socket, Entry{std::move(connection), std::move(watch)});
}

void Connections::Reap() {
  epoll_event event = {};
  while (epoll_wait(hang_ups_.get(), &event, 1, 0) == 1) {
    const int socket = event.data.fd;
    // Closing would not do this while a client keeps a copy of the daemon's end.
    epoll_ctl(hang_ups_.get(), EPOLL_CTL_DEL, socket, nullptr);
    const auto ended = entries_.extract(socket);
    quota_.Return(ended.mapped().connection->peer());
  }
}

// Takes one request, so that a client with many queued gets no more turns than the others.
void Connections::Serve(int socket) {
  Packet packet = Receive(socket, buffer_);
  // A close() or a death that came before this request must take effect before it, though it shows
  // on another socket and the loop keeps no order between sockets.
  Reap();
  const auto entry = entries_.find(socket);
  if (entry == entries_.end() || packet.state == Packet::State::kNothing) return;

  Connection& connection = *entry->second.connection;
  std::optional<Message> message;
  if (packet.state == Packet::State::kReceived) message = Decode(packet.bytes);
  if (!message || !connection.Serve(*message, packet.fds)) {
    connection.Refuse(EPROTO);
    connection.HangUp();
  }
}

}  // namespace v4l2emu::socket
