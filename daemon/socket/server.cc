#include "daemon/socket/server.h"

#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <functional>
#include <utility>

#include "daemon/socket/channel.h"
#include "daemon/wire/rights.h"

namespace v4l2emu::socket {
namespace {

// An open file has a handle and a channel or two. The other descriptors are left for buffers.
constexpr size_t kConnectionsPerFile = 3;
constexpr size_t kDescriptorsPerFile = 4;

size_t RaiseDescriptorLimit() {
  rlimit limit = {};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_cur;
}

}  // namespace

// The connection that a client holds as the node's descriptor.
class Server::Handle final : public Connection {
 public:
  Handle(Server& server, host::UniqueFd socket, Peer peer)
      : Connection(std::move(socket), std::move(peer)), server_(server) {}

  ~Handle() override {
    if (open_ == nullptr) return;
    server_.files_.Return(peer());
    open_->closed = true;
    for (const Channel* channel : open_->channels) channel->HangUpIfUnused();
  }

  bool receives_channels() const override { return open_ != nullptr; }

  bool Serve(Message& message, std::vector<ClientFd>& fds) override {
    if (open_ != nullptr) {
      return message.request.op == wire::Op::kJoin && fds.size() == 1 && Join(fds.front());
    }
    if (message.request.op != wire::Op::kOpen) return false;
    const int error = Open(message.name, static_cast<int>(message.request.code));
    SendReply(socket(), {.sequence = message.request.sequence, .error = error});
    // A read() that bypasses the preload library then sees the end of a file, and does not hang.
    shutdown(socket(), error == 0 ? SHUT_WR : SHUT_RDWR);
    return true;
  }

 private:
  int Open(const std::string& name, int flags) {
    if (!server_.published_.contains(name)) return ENOENT;
    const int access = flags & O_ACCMODE;
    const unsigned wanted = (access != O_WRONLY ? R_OK : 0U) | (access != O_RDONLY ? W_OK : 0U);
    if (!server_.MayOpen(peer(), name, wanted)) return EACCES;
    if (const int error = server_.files_.Take(peer())) {
      server_.log_.Write(
          host::Log::Level::kNotice,
          absl::StrFormat("process %d cannot open %s: the limit is %d open files, "
                          "and a quarter of that for one process, or for another user",
                          peer().pid, name, server_.files_.limit()));
      return error;
    }
    const std::span<host::Node> nodes = server_.emulator_.nodes();
    auto file = server_.emulator_.Open(*std::find_if(
        nodes.begin(), nodes.end(), [&](const host::Node& node) { return node.name == name; }));
    if (!file.ok()) {
      server_.files_.Return(peer());
      return file.result().error();
    }
    open_ = std::make_shared<OpenFile>(OpenFile{
        .file = std::move(file).value(),
        .readable = access == O_RDONLY || access == O_RDWR,
        .writable = access == O_WRONLY || access == O_RDWR,
        .nonblocking = (flags & O_NONBLOCK) != 0,
        .share = std::make_unique<Sharing::Share>(server_.tree_.sharing(), name),
    });
    open_->file->Watch([&channels = open_->channels] {
      for (Channel* channel : channels) channel->Wake();
    });
    return 0;
  }

  // Holding the handle is all the right that this takes, as with any open file.
  bool Join(ClientFd& fd) {
    host::UniqueFd socket = fd.TakeChannel();
    const std::optional<Peer> caller = PeerOf(socket.get());
    if (!caller) return false;
    server_.connections_.Add(std::make_unique<Channel>(std::move(socket), *caller, open_));
    return true;
  }

  Server& server_;
  std::shared_ptr<OpenFile> open_;
};

Server::Server(const RunDirectory& directory, ioctl::Emulator& emulator, loop::Loop& loop,
               host::Log& log, ServerOptions options, size_t max_files, host::UniqueFd epoll)
    : emulator_(emulator),
      loop_(loop),
      log_(log),
      options_(options),
      tree_(directory.fd(), emulator.boards()),
      files_(max_files),
      connections_(loop, log, std::move(epoll), max_files * kConnectionsPerFile) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const RunDirectory& directory,
                                                      ioctl::Emulator& emulator, loop::Loop& loop,
                                                      host::Log& log, ServerOptions options) {
  const size_t max_files = std::min(kMaxOpenFiles, RaiseDescriptorLimit() / kDescriptorsPerFile);
  host::UniqueFd epoll(epoll_create1(EPOLL_CLOEXEC));
  if (!epoll.valid()) return SystemError("cannot watch for clients");
  std::unique_ptr<Server> server(
      new Server(directory, emulator, loop, log, options, max_files, std::move(epoll)));
  absl::Status status = server->tree_.Create(options.hide_host_cameras);
  for (size_t board = 0; status.ok() && board < emulator.boards().size(); ++board) {
    status = server->Publish(board);
  }
  if (status.ok()) status = server->Listen(directory);
  if (!status.ok()) return status;
  emulator.OnPresence([self = server.get()](size_t board, bool present) {
    if (!present) return self->Withdraw(board);
    const absl::Status published = self->Publish(board);
    if (!published.ok())
      self->log_.Write(host::Log::Level::kNotice, std::string(published.message()));
  });
  return server;
}

void Server::Withdraw(size_t board) {
  std::erase_if(published_, [&](const auto& entry) {
    if (entry.second.board == board) tree_.Remove(entry.second);
    return entry.second.board == board;
  });
}

absl::Status Server::Publish(size_t board) {
  for (const host::Node& node : emulator_.nodes()) {
    if (node.board != board || !published_.emplace(node.name, node).second) continue;
    absl::Status added = tree_.Add(node);
    if (!added.ok()) return added;
  }
  return absl::OkStatus();
}

absl::Status Server::Listen(const RunDirectory& directory) {
  const sockaddr_un address =
      wire::SocketAddress(directory.path().c_str(), [&] { return directory.fd(); });
  host::UniqueFd socket = NewSocket();
  // With real nodes, udev or an administrator may give them to anyone later.
  if (bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0 &&
      fchmodat(directory.fd(), wire::kSocketName, options_.real_nodes ? 0666 : 0600, 0) == 0) {
    listener_ =
        loop::Listener::Start(loop_, std::move(socket), std::bind_front(&Server::Accept, this));
  }
  if (listener_ == nullptr) return SystemError("cannot listen in " + directory.path());
  return absl::OkStatus();
}

void Server::Accept(host::UniqueFd socket, bool room) {
  connections_.Reap();
  const std::optional<Peer> peer = PeerOf(socket.get());
  if (!peer) return;
  auto handle = std::make_unique<Handle>(*this, std::move(socket), *peer);
  if (!Admits(*peer)) return handle->Refuse(EACCES);
  if (!room && !loop_.spare_descriptor().Hold()) return connections_.TurnAway(*handle, ENFILE);
  connections_.Add(std::move(handle));
}

// Someone who may open nothing must not be able to use up connections either.
bool Server::Admits(const Peer& peer) const {
  return std::any_of(published_.begin(), published_.end(), [&](const auto& entry) {
    return MayOpen(peer, entry.first, R_OK) || MayOpen(peer, entry.first, W_OK);
  });
}

bool Server::MayOpen(const Peer& peer, const std::string& name, unsigned wanted) const {
  if (options_.real_nodes) return Permits("/dev/" + name, peer, wanted);
  return peer.trusted();
}

}  // namespace v4l2emu::socket
