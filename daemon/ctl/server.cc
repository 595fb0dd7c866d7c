#include "daemon/ctl/server.h"

#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "daemon/ctl_client/framing.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {
namespace {

bool Admitted(int socket) {
  ucred peer = {};
  socklen_t size = sizeof(peer);
  return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
         (peer.uid == 0 || peer.uid == geteuid());
}

bool TryLater() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(int directory, Controller& controller,
                                                      loop::Loop& loop) {
  std::unique_ptr<Server> server(new Server(controller, loop));
  server->listener_ =
      host::UniqueFd(socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const int listener = server->listener_.get();
  const sockaddr_un address = AddressIn(directory);
  if (bind(listener, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0 &&
      fchmodat(directory, kSocketName, S_IRUSR | S_IWUSR, 0) == 0 &&
      listen(listener, SOMAXCONN) == 0) {
    server->listener_watch_ =
        loop.OnReady(listener, EPOLLIN, [self = server.get()](uint32_t) { self->Accept(); });
  }
  if (server->listener_watch_ == nullptr) {
    return absl::UnavailableError(
        absl::StrCat("cannot make the control socket: ", std::strerror(errno)));
  }
  return server;
}

void Server::Accept() {
  host::UniqueFd socket(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (!socket.valid() && !TryLater()) {
    // Out of descriptors. The connection still waits, so watching for it now would spin.
    listener_watch_->SetEvents(0);
    resume_accepting_ = loop_.At(loop_.Now() + std::chrono::milliseconds(100),
                                 [this] { listener_watch_->SetEvents(EPOLLIN); });
  }
  if (!socket.valid() || !Admitted(socket.get())) return;
  const auto connection = connections_.insert(connections_.end(), {std::move(socket)});
  connection->watch =
      loop_.OnReady(connection->socket.get(), EPOLLIN, [this, connection](uint32_t) {
        if (!(connection->output.empty() ? Receive(*connection) : Send(*connection)))
          connections_.erase(connection);
      });
  if (connection->watch == nullptr) connections_.erase(connection);
}

bool Server::Receive(Connection& connection) {
  std::string& input = connection.input;
  const auto wanted = [&input] {
    return kHeaderBytes + (input.size() < kHeaderBytes ? 0 : LengthOf(input));
  };
  char chunk[1 << 16];
  const ssize_t received =
      recv(connection.socket.get(), chunk, std::min(sizeof(chunk), wanted() - input.size()), 0);
  if (received <= 0) return received < 0 && TryLater();
  input.append(chunk, static_cast<size_t>(received));
  if (wanted() > kHeaderBytes + kMaxMessageBytes) return false;
  if (input.size() < wanted()) return true;

  proto::ctl::Request request;
  proto::ctl::Response response;
  if (request.ParseFromArray(input.data() + kHeaderBytes, static_cast<int>(LengthOf(input)))) {
    controller_.Handle(request, response);
  } else {
    response.set_error("the request is not a Request message");
  }
  std::string().swap(input);
  // Later, by when the front ends have removed or restored their nodes.
  connection.watch->SetEvents(0);
  connection.reply = loop_.Soon(
      [this, &connection, request = std::move(request), response = std::move(response)]() mutable {
        controller_.Confirm(request, response);
        connection.output = Frame(response);
        connection.watch->SetEvents(EPOLLOUT);
      });
  return true;
}

bool Server::Send(Connection& connection) {
  const std::string_view rest = std::string_view(connection.output).substr(connection.sent);
  const ssize_t sent = send(connection.socket.get(), rest.data(), rest.size(), MSG_NOSIGNAL);
  if (sent < 0) return TryLater();
  connection.sent += static_cast<size_t>(sent);
  if (connection.sent == connection.output.size()) {
    std::string().swap(connection.output);
    connection.sent = 0;
    connection.watch->SetEvents(EPOLLIN);
  }
  return true;
}

}  // namespace v4l2emu::ctl
