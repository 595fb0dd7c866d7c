#include "daemon/socket/channel.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <string>
#include <utility>

#include "daemon/loop/proc.h"

namespace v4l2emu::socket {
namespace {

std::string NameOf(pid_t pid) {
  std::string name = loop::ReadProc(std::to_string(pid) + "/comm");
  if (name.ends_with('\n')) name.pop_back();
  return name;
}

bool HasDescriptors(const host::Call& call, const host::Needs& needs) {
  return std::all_of(needs.descriptors.begin(), needs.descriptors.end(),
                     [&](int number) { return call.descriptors.contains(number); });
}

template <class T>
void Append(std::vector<std::byte>& bytes, const T& value) {
  const size_t size = bytes.size();
  bytes.resize(size + sizeof(value));
  std::copy_n(reinterpret_cast<const std::byte*>(&value), sizeof(value), bytes.data() + size);
}

}  // namespace

Channel::Channel(host::UniqueFd socket, const Peer& peer, std::shared_ptr<OpenFile> file)
    : Connection(std::move(socket), peer),
      open_(std::move(file)),
      process_{peer.pid, NameOf(peer.pid)} {
  open_->channels.insert(this);
}

Channel::~Channel() { open_->channels.erase(this); }

bool Channel::Serve(Message& message, std::vector<ClientFd>& fds) {
  const wire::Request& request = message.request;
  awaited_.reset();
  if (request.op == wire::Op::kCancel) {
    Cancel(request.sequence);
    return true;
  }
  parked_.reset();
  sequence_ = request.sequence;
  switch (request.op) {
    case wire::Op::kIoctl:
      return Ioctl(message, fds);
    case wire::Op::kRead:
    case wire::Op::kWrite:
      return Transfer(request, fds);
    case wire::Op::kMap:
      Map(request);
      return true;
    case wire::Op::kPoll:
      Poll(request);
      return true;
    case wire::Op::kSetFlags:
      open_->nonblocking = (request.code & O_NONBLOCK) != 0;
      Finish({});
      return true;
    case wire::Op::kLockFile:
      SendLockFile();
      return true;
    case wire::Op::kLeave:
      open_->share->Leave();
      Finish({});
      return true;
    case wire::Op::kArrive:
      open_->share->Arrive();
      Finish({});
      return true;
    default:
      return false;
  }
}

bool Channel::Ioctl(Message& message, std::vector<ClientFd>& fds) {
  host::Call call = {.request = message.request.code,
                     .argument = message.request.address,
                     .nonblocking = open_->nonblocking,
                     .process = process_,
                     .blocks = std::move(message.blocks)};
  auto fd = fds.begin();
  for (const wire::Descriptor& descriptor : message.descriptors) {
    if (descriptor.open != 0 && fd == fds.end()) return false;
    call.descriptors[descriptor.number] =
        descriptor.open != 0 ? (fd++)->TakeBuffer() : host::UniqueFd();
  }
  const bool tried_address_space = (message.request.flags & wire::kAddressSpace) != 0;
  if (tried_address_space && fd != fds.end()) {
    host::UniqueFd memory = fd->TakeAddressSpace(peer().uid);
    if (memory.valid()) address_space_ = std::make_shared<host::UniqueFd>(std::move(memory));
  }

  const host::Needs needs = open_->file->NeedsOf(call);
  if (!call.Holds(needs) || !HasDescriptors(call, needs) ||
      (needs.address_space && address_space_ == nullptr && !tried_address_space)) {
    return AskFor(needs);
  }
  if (needs.address_space) call.address_space = address_space_;
  parked_ = open_->file->Ioctl(
      std::move(call), [this](ioctl::Reply reply, host::Call& done) { FinishIoctl(reply, done); });
  return true;
}

bool Channel::AskFor(const host::Needs& needs) {
  if (needs.descriptors.size() > wire::kMaxDescriptors) {
    Finish({.error = EINVAL});
    return true;
  }
  std::vector<std::byte> lists;
  for (const host::Range& range : needs.ranges) {
    Append(lists, wire::Range{range.address, range.size,
                              (range.in ? wire::kIn : 0U) | (range.out ? wire::kOut : 0U)});
  }
  for (const int number : needs.descriptors) Append(lists, wire::Descriptor{number});
  const bool address_space = needs.address_space && address_space_ == nullptr;
  Finish({.flags = wire::kNeeds | (address_space ? wire::kAddressSpace : 0U),
          .ranges = static_cast<uint16_t>(needs.ranges.size()),
          .descriptors = static_cast<uint16_t>(needs.descriptors.size())});
  return lists.empty() || SendBytes(socket(), lists);
}

void Channel::FinishIoctl(ioctl::Reply reply, host::Call& call) {
  const host::Export& exported = call.exported;
  const bool exports = reply.error == 0 && exported.fd.valid();
  Finish({.error = reply.error,
          .value = exported.offset,
          .flags =
              (exports ? wire::kExports : 0U) | (exported.close_on_exec ? wire::kCloseOnExec : 0U)},
         std::span(call.blocks).first(reply.copy_back ? call.blocks.size() : 0),
         exports ? exported.fd.get() : -1);
}

bool Channel::Transfer(const wire::Request& request, std::vector<ClientFd>& fds) {
  if (fds.size() != 1) return false;
  data_ = fds.front().TakeMemfd();
  if (!data_.valid()) return false;
  const bool reads = request.op == wire::Op::kRead;
  if (!(reads ? open_->readable : open_->writable)) {
    Finish({.error = EBADF});
  } else if (reads) {
    Read(request.size);
  } else {
    Write(request.size);
  }
  return true;
}

void Channel::Read(size_t size) {
  parked_ = open_->file->Read(
      {size, open_->nonblocking}, [this](int error, std::span<const std::byte> data) {
        if (error == 0 &&
            pwrite(data_.get(), data.data(), data.size(), 0) != static_cast<ssize_t>(data.size())) {
          error = ENOMEM;
        }
        Finish({.error = error, .value = data.size()});
      });
}

void Channel::Write(size_t size) {
  // Copied and not mapped, since the client could shrink it.
  const auto data = std::make_unique_for_overwrite<std::byte[]>(size);
  if (pread(data_.get(), data.get(), size, 0) != static_cast<ssize_t>(size)) {
    return Finish({.error = EFAULT});
  }
  parked_ = open_->file->Write(
      {size, open_->nonblocking}, {data.get(), size},
      [this](int error, size_t written) { Finish({.error = error, .value = written}); });
}

void Channel::Map(const wire::Request& request) {
  const auto protection = static_cast<int>(request.code);
  const auto flags = static_cast<int>(request.map_flags);
  // The kernel checks this before it asks any driver.
  const bool stores = (protection & PROT_WRITE) != 0 && (flags & MAP_SHARED) != 0;
  if (!open_->readable || (stores && !open_->writable)) return Finish({.error = EACCES});

  auto fd = open_->file->Map(request.address, request.size, protection, flags);
  if (!fd.ok()) return Finish({.error = fd.result().error()});
  Finish({}, {}, fd.value().get());
}

void Channel::Poll(const wire::Request& request) {
  const uint32_t ready = open_->file->Poll(request.code) & (request.code | POLLERR | POLLHUP);
  if ((request.flags & wire::kEdge) != 0 || (ready == 0 && (request.flags & wire::kWait) != 0)) {
    awaited_ = request.code;
  }
  Finish({.value = ready});
}

void Channel::SendLockFile() {
  const int fd =
      open_->share->LockFile(open_->writable ? (open_->readable ? O_RDWR : O_WRONLY) : O_RDONLY);
  Finish({.error = fd < 0 ? ENOLCK : 0}, {}, fd);
}

void Channel::Wake() {
  if (!awaited_) return;
  const uint32_t ready = open_->file->Poll(*awaited_) & (*awaited_ | POLLERR | POLLHUP);
  if (ready == 0) return;
  awaited_.reset();
  Finish({.value = ready});
}

void Channel::Cancel(uint32_t sequence) {
  if (parked_ != nullptr && sequence == sequence_) Finish({.error = EINTR});
}

void Channel::Finish(wire::Reply reply, std::span<const host::Block> blocks, int fd) {
  reply.sequence = sequence_;
  size_t size = sizeof(reply);
  for (const host::Block& block : blocks) size += block.bytes.size();
  std::vector<std::byte> bytes;
  bytes.reserve(size);
  Append(bytes, reply);
  for (const host::Block& block : blocks) {
    if (block.range.out) bytes.insert(bytes.end(), block.bytes.begin(), block.bytes.end());
  }
  if (!SendBytes(socket(), bytes, fd)) HangUp();
  data_ = {};
  parked_.reset();
  HangUpIfUnused();
}

void Channel::HangUpIfUnused() const {
  if (open_->closed && parked_ == nullptr) HangUp();
}

}  // namespace v4l2emu::socket
