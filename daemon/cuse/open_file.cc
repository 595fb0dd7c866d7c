#include "daemon/cuse/open_file.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "daemon/cuse/caller.h"

namespace v4l2emu::cuse {
namespace {

// The kernel's ERESTARTSYS, which becomes EINTR or a fresh call as the signal's handler asks. An
// ioctl's result can carry it, but the error field of a reply cannot.
constexpr int kRestartAfterSignal = 512;

constexpr host::Time kFirstModeDelay = std::chrono::microseconds(50);
constexpr host::Time kLongestModeDelay = std::chrono::milliseconds(100);
constexpr size_t kMaxRememberedThreads = 16;

Caller CallerOf(fuse_req_t request) { return Caller(fuse_req_ctx(request)->pid); }

void ReplyToIoctl(fuse_req_t request, ioctl::Reply reply, host::Call& call) {
  Vectors output;
  for (host::Block& block : call.blocks) {
    if (reply.copy_back && block.range.out) {
      output.push_back({block.bytes.data(), block.bytes.size()});
    }
  }
  fuse_reply_ioctl_iov(request, -reply.error, output.data(), static_cast<int>(output.size()));
}

void AskFor(fuse_req_t request, std::span<const host::Range> ranges) {
  const Vectors in = RetryVectors(ranges, &host::Range::in);
  const Vectors out = RetryVectors(ranges, &host::Range::out);
  fuse_reply_ioctl_retry(request, in.data(), in.size(), out.data(), out.size());
}

}  // namespace

OpenFile::OpenFile(std::unique_ptr<ioctl::File> file, std::string node_name, int open_flags,
                   host::Scheduler& scheduler, host::Log& log)
    : file_(std::move(file)),
      node_name_(std::move(node_name)),
      scheduler_(scheduler),
      log_(log),
      last_seen_nonblocking_((open_flags & O_NONBLOCK) != 0) {
  file_->Watch([this] {
    // Whoever still waits after this polls again, and so brings a new handle.
    if (poll_handle_ != nullptr) fuse_lowlevel_notify_poll(poll_handle_.get());
    poll_handle_.reset();
  });
}

OpenFile::~OpenFile() {
  file_->Watch(nullptr);
  while (!parked_.empty()) {
    fuse_req_t request = parked_.extract(parked_.begin()).key();
    fuse_reply_err(request, ENODEV);
  }
}

void OpenFile::Ioctl(fuse_req_t request, host::Call&& call, const Delivery& delivery) {
  const Replayed replayed = Replay(*file_, delivery, call);
  if (!replayed.complete) return AskFor(request, replayed.needs.ranges);

  call.process = ProcessOf(request);
  Borrow(request, replayed.needs, call);
  auto pending = file_->Ioctl(std::move(call), [this, request](auto reply, host::Call& ended) {
    ReplyToIoctl(request, reply, ended);
    parked_.extract(request);
  });
  if (pending == nullptr) return;
  Park(request, {.call = std::move(pending), .is_ioctl = true});
}

void OpenFile::RefuseCompatIoctl(fuse_req_t request) {
  Explain(request, "ioctls fail with ENOTTY: 32-bit programs are not supported");
  fuse_reply_err(request, ENOTTY);
}

void OpenFile::Read(fuse_req_t request, ioctl::Transfer transfer) {
  auto pending = file_->Read(transfer, [this, request](int error, auto data) {
    if (error != 0) {
      fuse_reply_err(request, error);
    } else {
      fuse_reply_buf(request, reinterpret_cast<const char*>(data.data()), data.size());
    }
    parked_.extract(request);
  });
  if (pending != nullptr) Park(request, {.call = std::move(pending)});
}

void OpenFile::Write(fuse_req_t request, ioctl::Transfer transfer,
                     std::span<const std::byte> data) {
  auto pending = file_->Write(transfer, data, [this, request](int error, size_t written) {
    if (error != 0) {
      fuse_reply_err(request, error);
    } else {
      fuse_reply_write(request, written);
    }
    parked_.extract(request);
  });
  if (pending != nullptr) Park(request, {.call = std::move(pending)});
}

void OpenFile::Poll(fuse_req_t request, uint32_t events, fuse_pollhandle* handle) {
  if (handle != nullptr) poll_handle_.reset(handle);
  fuse_reply_poll(request, file_->Poll(events));
}

const host::Process& OpenFile::ProcessOf(fuse_req_t request) {
  const pid_t thread = fuse_req_ctx(request)->pid;
  if (const auto known = processes_.find(thread); known != processes_.end()) return known->second;
  if (processes_.size() == kMaxRememberedThreads) processes_.clear();
  return processes_[thread] = Caller(thread).Identify();
}

void OpenFile::Explain(fuse_req_t request, const std::string& problem) {
  if (std::exchange(last_problem_, problem) == problem) return;
  const host::Process& process = ProcessOf(request);
  log_.Write(host::Log::Level::kNotice, absl::StrFormat("/dev/%s: %s[%d]: %s", node_name_,
                                                        process.name, process.pid, problem));
}

void OpenFile::Borrow(fuse_req_t request, const host::Needs& needs, host::Call& call) {
  const auto take = [&](absl::StatusOr<host::UniqueFd> fd) {
    if (fd.ok()) return *std::move(fd);
    Explain(request, absl::StrCat(fd.status().message(),
                                  "\n  the daemon needs CAP_SYS_PTRACE and CAP_DAC_OVERRIDE, and "
                                  "the client must be in its PID namespace"
                                  "\n  try: v4l2-emu attach -- COMMAND"));
    return host::UniqueFd();
  };
  const Caller caller = CallerOf(request);
  for (const int fd : needs.descriptors) call.descriptors[fd] = take(caller.CopyDescriptor(fd));
  if (!needs.address_space) return;
  if (host::UniqueFd memory = take(caller.OpenMemory()); memory.valid()) {
    call.address_space = std::make_shared<const host::UniqueFd>(std::move(memory));
  }
}

void OpenFile::Park(fuse_req_t request, Parked parked) {
  const bool is_ioctl = parked.is_ioctl;
  parked_.emplace(request, std::move(parked));
  // libfuse would call back at once, and then touch the request that the reply has freed.
  if (fuse_req_interrupted(request) != 0) return Interrupt(request, this);
  fuse_req_interrupt_func(request, &Interrupt, this);
  if (is_ioctl) CheckMode(request, kFirstModeDelay);
}

// An ioctl arrives without its file's flags, which fcntl() may have changed since open(). Finding
// them is slow, so every ioctl starts as a blocking one and only those that wait pay.
void OpenFile::CheckMode(fuse_req_t request, host::Time delay) {
  Parked& parked = parked_.at(request);
  const Caller::Mode mode = CallerOf(request).IoctlMode();
  if (mode == Caller::Mode::kNotYetKnown) {
    parked.mode_check = scheduler_.At(scheduler_.Now() + delay, [this, request, delay] {
      CheckMode(request, std::min(2 * delay, kLongestModeDelay));
    });
    return;
  }
  if (mode != Caller::Mode::kHidden) last_seen_nonblocking_ = mode == Caller::Mode::kNonblocking;
  if (last_seen_nonblocking_) file_->StopBlocking(*parked.call);
}

void OpenFile::Interrupt(fuse_req_t request, void* self) {
  const bool is_ioctl = static_cast<OpenFile*>(self)->parked_.extract(request).mapped().is_ioctl;
  if (is_ioctl) {
    fuse_reply_ioctl(request, -kRestartAfterSignal, nullptr, 0);
  } else {
    fuse_reply_err(request, EINTR);
  }
}

}  // namespace v4l2emu::cuse
