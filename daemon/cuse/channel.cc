#include "daemon/cuse/channel.h"

#include <cuse_lowlevel.h>
#include <poll.h>
#include <sys/epoll.h>

#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"
#include "daemon/cuse/open_file.h"

namespace v4l2emu::cuse {
namespace {

constexpr size_t kHeaderRoom = 4096;
constexpr int kRequestsPerTurn = 32;

OpenFile& FileOf(const fuse_file_info* info) { return *reinterpret_cast<OpenFile*>(info->fh); }

// The kernel starts each read() and write() of a CUSE device at offset 0.
ioctl::Transfer TransferOf(size_t size, off_t offset, const fuse_file_info* info) {
  return {.size = size, .nonblocking = (info->flags & O_NONBLOCK) != 0, .continues = offset != 0};
}

std::span<const std::byte> Bytes(const void* data, size_t size) {
  return {static_cast<const std::byte*>(data), size};
}

}  // namespace

struct Channel::Callbacks {
  static Channel& Self(fuse_req_t request) {
    return *static_cast<Channel*>(fuse_req_userdata(request));
  }

  // The kernel wants room for the largest write in every read, and sends no more than this.
  static void Init(void* /*self*/, fuse_conn_info* connection) {
    connection->max_write = host::kMaxCallBytes;
  }

  static void Open(fuse_req_t request, fuse_file_info* info) {
    Channel& self = Self(request);
    ResultOr<OpenFile*> file = self.Open(fuse_req_ctx(request)->uid, info->flags);
    if (!file.ok()) {
      self.context_.log.Write(
          host::Log::Level::kNotice,
          absl::StrCat("/dev/", self.node_.name, ": open fails with ",
                       strerrorname_np(file.result().error()), ": ", file.result().reason()));
      fuse_reply_err(request, file.result().error());
      return;
    }
    info->fh = reinterpret_cast<uintptr_t>(file.value());
    // No release follows a reply that was not taken.
    if (fuse_reply_open(request, info) != 0) self.Close(file.value());
  }

  static void Release(fuse_req_t request, fuse_file_info* info) {
    Self(request).Close(&FileOf(info));
    fuse_reply_err(request, 0);
  }

  static void Read(fuse_req_t request, size_t size, off_t offset, fuse_file_info* info) {
    FileOf(info).Read(request, TransferOf(size, offset, info));
  }

  static void Write(fuse_req_t request, const char* data, size_t size, off_t offset,
                    fuse_file_info* info) {
    FileOf(info).Write(request, TransferOf(size, offset, info), Bytes(data, size));
  }

  static void Ioctl(fuse_req_t request, int command, void* argument, fuse_file_info* info,
                    unsigned flags, const void* in, size_t in_size, size_t out_size) {
    if ((flags & FUSE_IOCTL_COMPAT) != 0) return FileOf(info).RefuseCompatIoctl(request);
    FileOf(info).Ioctl(request,
                       {.request = static_cast<uint32_t>(command),
                        .argument = reinterpret_cast<uintptr_t>(argument)},
                       {Bytes(in, in_size), out_size});
  }

  static void Poll(fuse_req_t request, fuse_file_info* info, fuse_pollhandle* handle) {
    FileOf(info).Poll(request, info->poll_events, handle);
  }

  static constexpr cuse_lowlevel_ops kTable = {
      .init = Init,
      .open = Open,
      .read = Read,
      .write = Write,
      .release = Release,
      .ioctl = Ioctl,
      .poll = Poll,
  };
};

absl::StatusOr<host::UniqueFd> OpenControlDevice() {
  host::UniqueFd fd(open("/dev/cuse", O_RDWR | O_NONBLOCK | O_CLOEXEC));
  if (fd.valid()) return fd;
  return absl::FailedPreconditionError(
      absl::StrCat("cannot open /dev/cuse: ", std::strerror(errno),
                   "\n  real nodes need the kernel's module (sudo modprobe cuse), and root"
                   "\n  this needs neither: v4l2-emu run -- COMMAND"));
}

absl::StatusOr<std::unique_ptr<Channel>> Channel::Create(Context& context, const host::Node& node) {
  absl::StatusOr<host::UniqueFd> control = OpenControlDevice();
  if (!control.ok()) return control.status();
  context.buffer.resize(host::kMaxCallBytes + kHeaderRoom);
  std::unique_ptr<Channel> channel(new Channel(context, node));
  if (absl::Status status = channel->Start(*std::move(control)); !status.ok()) return status;
  return channel;
}

Channel::Channel(Context& context, const host::Node& node) : context_(context), node_(node) {}

Channel::~Channel() {
  watch_.reset();
  on_last_close_ = nullptr;
  while (!files_.empty()) Close(files_.begin()->first);
  if (session_ != nullptr) fuse_session_destroy(session_);
}

absl::Status Channel::Start(host::UniqueFd control) {
  const std::string name = "DEVNAME=" + node_.name;
  const char* properties[] = {name.c_str()};
  const cuse_info info = {.dev_major = node_.major,
                          .dev_minor = node_.minor,
                          .dev_info_argc = 1,
                          .dev_info_argv = properties,
                          .flags = CUSE_UNRESTRICTED_IOCTL};
  fuse_args arguments = {};
  fuse_opt_add_arg(&arguments, "v4l2-emu");
  session_ = cuse_lowlevel_new(&arguments, &info, &Callbacks::kTable, this);
  fuse_opt_free_args(&arguments);
  // This form of mount point hands libfuse a descriptor. cuse_lowlevel_setup() would open its own,
  // but it also takes over the signals and changes directory.
  const std::string handover = absl::StrCat("/dev/fd/", control.get());
  if (session_ == nullptr || fuse_session_mount(session_, handover.c_str()) != 0) {
    return absl::InternalError("libfuse cannot start a session");
  }

  // The kernel makes the device during our reply to its first request, or else hangs up.
  pollfd state = {.fd = control.release()};
  if (ServeOne() == ENODEV || poll(&state, 1, 0) != 0) {
    return absl::AlreadyExistsError("the kernel refuses");
  }
  watch_ = context_.loop.OnReady(state.fd, EPOLLIN, [this](uint32_t) { ServeSome(); });
  return watch_ != nullptr ? absl::OkStatus() : absl::ResourceExhaustedError("cannot watch it");
}

// A reply often lets its client run first, so the retry or the next call is already here, and
// reading it at once saves a turn of the loop. What a request has deferred still comes before it.
void Channel::ServeSome() {
  for (int i = 0; i < kRequestsPerTurn; ++i) {
    const int error = ServeOne();
    if (error == ENODEV) watch_.reset();
    if (error != 0 || context_.loop.has_deferred()) return;
  }
}

// 0, or why no request was read. ENODEV: the kernel has hung up.
int Channel::ServeOne() {
  const ssize_t size =
      read(fuse_session_fd(session_), context_.buffer.data(), context_.buffer.size());
  if (size < 0) return errno;
  const fuse_buf request = {.size = static_cast<size_t>(size), .mem = context_.buffer.data()};
  fuse_session_process_buf(session_, &request);
  return 0;
}

ResultOr<OpenFile*> Channel::Open(uid_t user, int flags) {
  if (on_last_close_ != nullptr) return Error(ENODEV, "the device has been removed");
  size_t total = 0;
  for (const auto& [owner, count] : context_.open_files) {
    total += count;
    if (owner == user && count >= kMaxOpenFilesPerUser) {
      return Error(ENFILE, "user %d has %d files open, which is the limit", user, count);
    }
  }
  if (total >= kMaxOpenFiles) return Error(ENFILE, "%d files are open, which is the limit", total);

  ASSIGN_OR_RETURN(auto opened, context_.emulator.Open(node_, {.can_map = false}));
  auto file =
      std::make_unique<OpenFile>(std::move(opened), node_.name, flags, context_.loop, context_.log);
  OpenFile* key = file.get();
  files_[key] = {std::move(file), user};
  ++context_.open_files[user];
  return key;
}

void Channel::Close(const OpenFile* file) {
  const uid_t user = files_.extract(file).mapped().user;
  if (--context_.open_files[user] == 0) context_.open_files.erase(user);
  if (files_.empty() && on_last_close_ != nullptr) on_last_close_();
}

}  // namespace v4l2emu::cuse
