#include "daemon/preload/pool.h"

#include <atomic>
#include <utility>

namespace v4l2emu::preload {

struct Slot {
  // kFree, kBusy, or the id of the file whose idle channel this is.
  std::atomic<uint64_t> state;
  Channel channel;
};

namespace {

constexpr uint64_t kFree = 0;
constexpr uint64_t kBusy = ~uint64_t{0};

// Only the first few stay open between calls, since each takes one of the program's descriptors.
constexpr size_t kIdleSlots = 32;
constinit Slot slots[1024];

bool Claim(Slot& slot, uint64_t from) {
  return slot.state == from &&
         slot.state.compare_exchange_strong(from, kBusy, std::memory_order_acquire);
}

Slot* ClaimFirst(std::span<Slot> among, uint64_t from) {
  for (Slot& slot : among) {
    if (Claim(slot, from)) return &slot;
  }
  return nullptr;
}

void Free(Slot& slot) {
  slot.channel.Close();
  slot.state.store(kFree, std::memory_order_release);
}

Slot* ClaimEmpty() {
  if (Slot* slot = ClaimFirst({slots, kIdleSlots}, kFree)) return slot;
  static std::atomic<size_t> turn;
  for (size_t i = 0; i < kIdleSlots; ++i) {
    Slot& slot = slots[turn++ % kIdleSlots];
    const uint64_t state = slot.state;
    if (state == kBusy || !Claim(slot, state)) continue;
    slot.channel.Close();
    return &slot;
  }
  return ClaimFirst(slots, kFree);
}

}  // namespace

int Lease::Acquire(int node_fd) {
  node_fd_ = node_fd;
  node_ = Identify(node_fd);
  if (!node_.is_node()) return EBADF;
  slot_ = ClaimFirst({slots, kIdleSlots}, node_.id());
  if (slot_ != nullptr && slot_->channel.usable()) return 0;
  if (slot_ == nullptr) slot_ = ClaimEmpty();
  if (slot_ == nullptr) return ENOMEM;
  const TableLock lock;
  node_ = Identify(node_fd);
  const int error = node_.is_node() ? slot_->channel.Open(node_fd) : EBADF;
  if (error != 0) Abandon();
  return error;
}

Channel& Lease::channel() const { return slot_->channel; }

bool Lease::Outdated() const {
  const TableLock lock;
  return Lookup(node_fd_) != node_;
}

void Lease::Release() {
  if (!held() || slot_ >= slots + kIdleSlots || !slot_->channel.usable()) return Abandon();
  std::exchange(slot_, nullptr)->state = node_.id();
  // A close() during the call found the channel busy, and left it.
  if (Lookup(node_fd_) != node_) CloseIdleChannels(node_.id());
}

void Lease::Abandon() {
  if (held()) Free(*std::exchange(slot_, nullptr));
}

int Tell(int node_fd, const wire::Request& request, int* fd) {
  return OnChannel(node_fd, [&](Channel& channel) {
    wire::Reply reply;
    return channel.Call(request, reply, fd);
  });
}

void CloseIdleChannels(uint64_t file) {
  while (Slot* slot = ClaimFirst({slots, kIdleSlots}, file)) Free(*slot);
}

void ForgetChannelsAfterFork() {
  for (Slot& slot : slots) {
    if (slot.state != kFree) Free(slot);
  }
}

}  // namespace v4l2emu::preload
