#include "daemon/loop/listener.h"

#include <sys/epoll.h>
#include <sys/socket.h>

#include <cerrno>
#include <chrono>
#include <utility>

namespace v4l2emu::loop {

std::unique_ptr<Listener> Listener::Start(Loop& loop, host::UniqueFd socket, Callback callback) {
  if (listen(socket.get(), SOMAXCONN) != 0) return nullptr;
  std::unique_ptr<Listener> listener(new Listener(loop, std::move(socket), std::move(callback)));
  listener->watch_ = loop.OnReady(listener->socket_.get(), EPOLLIN,
                                  [self = listener.get()](uint32_t) { self->Accept(); });
  return listener->watch_ != nullptr ? std::move(listener) : nullptr;
}

Listener::Listener(Loop& loop, host::UniqueFd socket, Callback callback)
    : loop_(loop), socket_(std::move(socket)), callback_(std::move(callback)) {}

void Listener::Accept() {
  SpareDescriptor::Loan loan(loop_.spare_descriptor());
  host::UniqueFd connection(accept4(socket_.get(), nullptr, nullptr, SOCK_CLOEXEC));
  if (connection.valid()) return callback_(std::move(connection), loan.Return());
  if (errno == EAGAIN || errno == ECONNABORTED) return;
  // The whole system is short. The socket stays ready, so trying at once would spin.
  watch_->SetEvents(0);
  resume_ = loop_.At(loop_.Now() + std::chrono::milliseconds(100),
                     [this] { watch_->SetEvents(EPOLLIN); });
}

}  // namespace v4l2emu::loop
