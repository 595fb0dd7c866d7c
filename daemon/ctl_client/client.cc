#include "daemon/ctl_client/client.h"

#include <fcntl.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstring>

#include "daemon/ctl_client/framing.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::ctl {
namespace {

// Each of these sets errno when it fails.

// `step(done)` moves some of the bytes from `done` on.
template <class Step>
bool MoveAll(size_t size, Step step) {
  for (size_t done = 0; done < size;) {
    const ssize_t moved = step(done);
    if (moved == 0) errno = ECONNRESET;
    if (moved <= 0 && errno != EINTR) return false;
    if (moved > 0) done += static_cast<size_t>(moved);
  }
  return true;
}

bool Receive(int socket, std::string& bytes) {
  return MoveAll(bytes.size(),
                 [&](size_t done) { return recv(socket, &bytes[done], bytes.size() - done, 0); });
}

bool Exchange(const std::string& directory, const std::string& request,
              proto::ctl::Response& response) {
  const host::UniqueFd place(open(directory.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!place.valid()) return false;
  const host::UniqueFd daemon(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const sockaddr_un address = AddressIn(place.get());
  if (connect(daemon.get(), reinterpret_cast<const sockaddr*>(&address), sizeof(address)) != 0)
    return false;

  const auto send_some = [&](size_t done) {
    return send(daemon.get(), &request[done], request.size() - done, MSG_NOSIGNAL);
  };
  std::string header(kHeaderBytes, '\0');
  if (!MoveAll(request.size(), send_some) || !Receive(daemon.get(), header)) return false;
  std::string body(std::min(LengthOf(header), kMaxMessageBytes), '\0');
  if (!Receive(daemon.get(), body)) return false;
  errno = EPROTO;
  return response.ParseFromString(body);
}

}  // namespace

proto::ctl::Response Ask(const std::string& directory, const proto::ctl::Request& request) {
  proto::ctl::Response response;
  if (request.ByteSizeLong() > kMaxMessageBytes) {
    response.set_error("the request is larger than " + std::to_string(kMaxMessageBytes >> 20) +
                       " MiB");
  } else if (!Exchange(directory, Frame(request), response)) {
    const int error = errno;
    response.set_error("cannot reach the daemon in " + directory + ": " + std::strerror(error) +
                       (error == EACCES ? "; only its own user and root may control it" : ""));
  }
  return response;
}

}  // namespace v4l2emu::ctl
