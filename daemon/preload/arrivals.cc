#include "daemon/preload/arrivals.h"

#include <sys/select.h>

#include <algorithm>

#include "daemon/preload/descriptors.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/locks.h"
#include "daemon/preload/pool.h"
#include "daemon/preload/session.h"
#include "daemon/wire/rights.h"

namespace v4l2emu::preload {

// Makes only such calls as the dynamic loader has just made, so a sandbox that let the program
// start allows them.
void RecognizeInherited() {
  if (!GetSession().Says(&wire::IndexHeader::files_open)) return;
  const int end = KernelTableSize(FD_SETSIZE);
  for (int fd = 0; fd < end; ++fd) Recognize(fd);
  for (int fd = 0; touched && fd < end; ++fd) RecognizeLockFile(fd);
}

void RecognizeRights(msghdr& message, int flags) {
  wire::ForEachRight(message, [&](int fd) {
    if (!GetSession().Says(&wire::IndexHeader::files_in_transit) || !Recognize(fd)) {
      return Forget(fd);
    }
    const KeepErrno keep;
    if ((flags & MSG_PEEK) == 0) Tell(fd, {.op = wire::Op::kArrive});
  });
}

void AnnounceRights(const msghdr* message, bool leaving) {
  if (!touched || IsNull(message) || IsNull(message->msg_control)) return;
  const KeepErrno keep;
  msghdr copy = *message;
  wire::ForEachRight(copy, [&](int fd) {
    if (Identify(fd).is_node()) Tell(fd, {.op = leaving ? wire::Op::kLeave : wire::Op::kArrive});
  });
}

INTERPOSE(ssize_t, sendmsg, (int fd, const msghdr* message, int flags)) {
  return SendWithRights(message, [&] { return NEXT(sendmsg)(fd, message, flags); });
}

INTERPOSE(int, sendmmsg, (int fd, mmsghdr* messages, unsigned count, int flags)) {
  const unsigned tried = IsNull(messages) ? 0 : std::min<unsigned>(count, UIO_MAXIOV);
  for (unsigned i = 0; i < tried; ++i) AnnounceRights(&messages[i].msg_hdr, true);
  const int result = NEXT(sendmmsg)(fd, messages, count, flags);
  for (auto i = static_cast<unsigned>(std::max(result, 0)); i < tried; ++i) {
    AnnounceRights(&messages[i].msg_hdr, false);
  }
  return result;
}

INTERPOSE(ssize_t, recvmsg, (int fd, msghdr* message, int flags)) {
  const ssize_t result = NEXT(recvmsg)(fd, message, flags);
  if (result >= 0) RecognizeRights(*message, flags);
  return result;
}

INTERPOSE(int, recvmmsg, (int fd, mmsghdr* messages, unsigned count, int flags, timespec* limit)) {
  const int result = NEXT(recvmmsg)(fd, messages, count, flags, limit);
  for (int i = 0; i < result; ++i) RecognizeRights(messages[i].msg_hdr, flags);
  return result;
}

long RealRecvmsg(int fd, msghdr* message, int flags) { return NEXT(recvmsg)(fd, message, flags); }

}  // namespace v4l2emu::preload
