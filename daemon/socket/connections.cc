#include "daemon/socket/connections.h"

#include <sys/epoll.h>
#include <sys/socket.h>

#include <cerrno>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "emulator/host/out_of_memory.h"

namespace v4l2emu::socket {

void Connection::Refuse(int error) const {
  SendReply(socket(), {.sequence = wire::kRefusal, .error = error});
}

void Connection::HangUp() const { shutdown(socket(), SHUT_RDWR); }

Connections::Connections(loop::Loop& loop, host::Log& log, host::UniqueFd epoll, size_t limit)
    : loop_(loop),
      log_(log),
      hang_ups_(std::move(epoll)),
      quota_(limit),
      buffer_(wire::kMaxRequest) {}

void Connections::Add(std::unique_ptr<Connection> connection) {
  if (!loop_.HasMemory()) return TurnAway(*connection, ENOMEM);
  if (const int error = quota_.Take(connection->peer())) return TurnAway(*connection, error);
  const int socket = connection->socket();
  auto watch = loop_.OnReady(socket, EPOLLIN, [this, socket](uint32_t) { Serve(socket); });
  epoll_event event = {.events = 0, .data = {.fd = socket}};
  if (watch == nullptr || epoll_ctl(hang_ups_.get(), EPOLL_CTL_ADD, socket, &event) != 0) {
    quota_.Return(connection->peer());
    return TurnAway(*connection, ENOMEM);
  }
  entries_.emplace(socket, Entry{std::move(connection), std::move(watch)});
}

void Connections::TurnAway(const Connection& connection, int error) const {
  Explain(connection.peer(), error);
  connection.Refuse(error);
  connection.HangUp();
}

void Connections::Explain(const Peer& peer, int error) const {
  log_.Write(host::Log::Level::kNotice,
             absl::StrFormat("process %d is turned away: the daemon has no %s left for it",
                             peer.pid, error == ENOMEM ? "memory" : "descriptor (see ulimit -Hn)"));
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
  std::optional<loop::SpareDescriptor::Loan> loan;
  if (entries_.at(socket).connection->receives_channels()) loan.emplace(loop_.spare_descriptor());
  Packet packet = Receive(socket, buffer_);
  // A close() or a death that came before this request must take effect before it, though it shows
  // on another socket and the loop keeps no order between sockets.
  Reap();
  const auto entry = entries_.find(socket);
  if (entry == entries_.end() || packet.state == Packet::State::kNothing) return;

  Connection& connection = *entry->second.connection;
  const bool lost = packet.state == Packet::State::kNoDescriptor;
  if (loan && (lost || !loan->Return())) {
    // The call fails, and the file stays open.
    Explain(connection.peer(), ENFILE);
    for (ClientFd& fd : packet.fds) {
      SendReply(fd.TakeChannel().get(), {.sequence = wire::kRefusal, .error = ENFILE});
    }
    return;
  }
  if (lost) return TurnAway(connection, ENFILE);
  host::UnlessOutOfMemory(
      [&] {
        std::optional<Message> message;
        if (packet.state == Packet::State::kReceived) message = Decode(packet.bytes);
        if (message && connection.Serve(*message, packet.fds)) return;
        connection.Refuse(EPROTO);
        connection.HangUp();
      },
      [&] { TurnAway(connection, ENOMEM); });
}

}  // namespace v4l2emu::socket
