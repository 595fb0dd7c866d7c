#include "daemon/ctl/server.h"

#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <functional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "daemon/ctl_client/framing.h"
#include "emulator/host/out_of_memory.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {
namespace {

// Parsing so much holds nobody up.
constexpr size_t kLightBytes = size_t{64} << 10;
constexpr char kNoMemory[] = "the daemon has no memory left";

bool Admitted(int socket) {
  ucred peer = {};
  socklen_t size = sizeof(peer);
  return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
         (peer.uid == 0 || peer.uid == geteuid());
}

bool TryLater() { return errno == EAGAIN || errno == EINTR; }

// A last answer, whatever the request is.
void SendFailure(int socket, const char* reason) {
  proto::ctl::Response response;
  response.set_error(reason);
  const std::string frame = Frame(response);
  send(socket, frame.data(), frame.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
}

}  // namespace

// A request on its way from bytes to the controller.
struct Server::Order {
  void Parse() {
    const std::string bytes = std::exchange(frame, {});
    if (!request.ParseFromArray(bytes.data() + kHeaderBytes, static_cast<int>(LengthOf(bytes)))) {
      response.set_error("the request is not a Request message");
    }
  }

  void Unpack() {
    host::UnlessOutOfMemory(
        [this] {
          if (!frame.empty()) Parse();
          if (!response.has_error()) scenes = Scenes::Decode(request);
        },
        [this] { response.set_error(kNoMemory); });
  }

  Connections::iterator connection;
  std::string frame;  // Empty once it is parsed.
  proto::ctl::Request request;
  Scenes scenes;
  proto::ctl::Response response;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(int directory, Controller& controller,
                                                      loop::Loop& loop) {
  std::unique_ptr<Server> server(new Server(controller, loop));
  host::UniqueFd listener(socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const sockaddr_un address = AddressIn(directory);
  if (bind(listener.get(), reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0 &&
      fchmodat(directory, kSocketName, S_IRUSR | S_IWUSR, 0) == 0) {
    server->listener_ = loop::Listener::Start(loop, std::move(listener),
                                              std::bind_front(&Server::Accept, server.get()));
  }
  if (server->listener_ == nullptr) {
    return absl::UnavailableError(
        absl::StrCat("cannot make the control socket: ", std::strerror(errno)));
  }
  return server;
}

void Server::Accept(host::UniqueFd socket, bool room) {
  if (!Admitted(socket.get())) return;
  if (!room) return SendFailure(socket.get(), "the daemon has no descriptor left (see ulimit -Hn)");
  Watch(connections_.insert(connections_.end(), {std::move(socket)}));
}

bool Server::Watch(Connections::iterator connection) {
  connection->watch =
      loop_.OnReady(connection->socket.get(), EPOLLIN, [this, connection](uint32_t) {
        const bool useful = host::UnlessOutOfMemory(
            [&] { return connection->output.empty() ? Receive(connection) : Send(*connection); },
            [&] {
              SendFailure(connection->socket.get(), kNoMemory);
              return false;
            });
        if (!useful) connections_.erase(connection);
      });
  if (connection->watch != nullptr) return true;
  connections_.erase(connection);
  return false;
}

bool Server::Receive(Connections::iterator connection) {
  std::string& input = connection->input;
  const auto wanted = [&input] {
    return kHeaderBytes + (input.size() < kHeaderBytes ? 0 : LengthOf(input));
  };
  char chunk[1 << 16];
  const ssize_t received = recv(connection->socket.get(), chunk,
                                std::min(sizeof(chunk), wanted() - input.size()), MSG_DONTWAIT);
  if (received <= 0) return received < 0 && TryLater();
  // Growing by steps would copy a large request again and again.
  if (input.size() > kLightBytes) input.reserve(wanted());
  input.append(chunk, static_cast<size_t>(received));
  if (wanted() > kHeaderBytes + kMaxMessageBytes) return false;
  if (input.size() < wanted()) return true;

  auto order = std::make_shared<Order>();
  order->connection = connection;
  order->frame.swap(input);
  if (order->frame.size() <= kLightBytes) order->Parse();
  if (order->frame.empty() && !CarriesSceneFiles(order->request)) {
    Answer(std::move(order));
    return true;
  }
  // Unwatched, the connection outlives the job even if its client hangs up.
  connection->watch.reset();
  heavy_.push_back(std::move(order));
  if (heavy_.size() == 1) UnpackNext();
  return true;
}

void Server::UnpackNext() noexcept {
  unpacking_ = loop_.Work([order = heavy_.front().get()] { order->Unpack(); },
                          [this] {
                            std::shared_ptr<Order> order = std::move(heavy_.front());
                            heavy_.pop_front();
                            if (Watch(order->connection)) Answer(std::move(order));
                            if (!heavy_.empty()) UnpackNext();
                          });
}

void Server::Answer(std::shared_ptr<Order> order) {
  if (!order->response.has_error())
    controller_.Handle(order->request, order->response, order->scenes);
  Connection& connection = *order->connection;
  // Later, by when the front ends have removed or restored their nodes.
  connection.watch->SetEvents(0);
  connection.reply = loop_.Soon([this, &connection, order = std::move(order)] {
    controller_.Confirm(order->request, order->response);
    connection.output = Frame(order->response);
    order->scenes = {};
    connection.watch->SetEvents(EPOLLOUT);
  });
}

bool Server::Send(Connection& connection) {
  const std::string_view rest = std::string_view(connection.output).substr(connection.sent);
  const ssize_t sent =
      send(connection.socket.get(), rest.data(), rest.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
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
