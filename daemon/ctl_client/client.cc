#include "daemon/ctl_client/client.h"

#include <fcntl.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstring>
#include <fstream>

#include "daemon/ctl_client/framing.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::ctl {
namespace {

// A busy daemon may be silent for long, as when it decodes a large scene. A stopped one is not
// waited for.
constexpr timeval kLookEvery = {.tv_sec = 2};
constexpr int kMaxLooks = 30;

pid_t PeerProcess(int socket) {
  ucred peer = {};
  socklen_t size = sizeof(peer);
  getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size);
  return peer.pid;
}

bool IsStopped(pid_t pid) {
  std::ifstream status("/proc/" + std::to_string(pid) + "/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("State:\tT")) return true;
  }
  return false;
}

// Each of these sets errno when it fails: EAGAIN if the daemon is silent.

// `step(done)` moves some of the bytes from `done` on.
template <class Step>
bool MoveAll(int socket, size_t size, Step step) {
  int looks = 0;
  for (size_t done = 0; done < size;) {
    const ssize_t moved = step(done);
    const int error = moved == 0 ? ECONNRESET : errno;
    if (moved > 0) {
      done += static_cast<size_t>(moved);
    } else if (error == EAGAIN ? ++looks == kMaxLooks || IsStopped(PeerProcess(socket))
                               : error != EINTR) {
      errno = error;
      return false;
    }
  }
  return true;
}

bool Receive(int socket, std::string& bytes) {
  return MoveAll(socket, bytes.size(),
                 [&](size_t done) { return recv(socket, &bytes[done], bytes.size() - done, 0); });
}

bool Connect(int daemon, const std::string& directory) {
  if (daemon < 0) return false;
  const host::UniqueFd place(open(directory.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!place.valid()) return false;
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO}) {
    setsockopt(daemon, SOL_SOCKET, option, &kLookEvery, sizeof(kLookEvery));
  }
  const sockaddr_un address = AddressIn(place.get());
  return connect(daemon, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0;
}

bool Exchange(int daemon, const std::string& request, proto::ctl::Response& response) {
  const auto send_some = [&](size_t done) {
    return send(daemon, &request[done], request.size() - done, MSG_NOSIGNAL);
  };
  // A daemon that hangs up early has left its reason.
  if (!MoveAll(daemon, request.size(), send_some) && errno == EAGAIN) return false;
  std::string header(kHeaderBytes, '\0');
  if (!Receive(daemon, header)) return false;
  std::string body(std::min(LengthOf(header), kMaxMessageBytes), '\0');
  if (!Receive(daemon, body)) return false;
  errno = EPROTO;
  return response.ParseFromString(body);
}

std::string Cause(int daemon, int error) {
  if (error == EACCES) return "Permission denied; only its own user and root may control it";
  if (error != EAGAIN) return std::strerror(error);
  const pid_t pid = PeerProcess(daemon);
  if (!IsStopped(pid)) return "it does not answer, but may yet carry out the request";
  return "it is stopped, and may carry out the request once it continues\n  try: kill -CONT " +
         std::to_string(pid);
}

}  // namespace

proto::ctl::Response Ask(const std::string& directory, const proto::ctl::Request& request) {
  proto::ctl::Response response;
  if (request.ByteSizeLong() > kMaxMessageBytes) {
    response.set_error("the request is larger than " + std::to_string(kMaxMessageBytes >> 20) +
                       " MiB");
    return response;
  }
  const host::UniqueFd daemon(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (!Connect(daemon.get(), directory) || !Exchange(daemon.get(), Frame(request), response)) {
    const std::string cause = Cause(daemon.get(), errno);
    response.set_error("cannot reach the daemon in " + directory + ": " + cause);
  }
  return response;
}

}  // namespace v4l2emu::ctl
