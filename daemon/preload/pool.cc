#include "daemon/preload/pool.h"

#include <atomic>
#include <utility>

namespace v4l2emu::preload {

struct Slot {
  // kFree, kBusy, or the id of the file whose idle channel this is.
  std::atomic<uint64_t> state;
  uint64_t file = 0;
  Channel channel;
};

namespace {

constexpr uint64_t kFree = 0;
constexpr uint64_t kBusy = ~uint64_t{0};

// Only the first few stay open between calls, since each takes one of the program's descriptors.
constexpr size_t kKept = 32;
constinit Slot slots[1024];

bool Claim(Slot& slot, uint64_t from) {
  return slot.state.load(std::memory_order_relaxed) == from &&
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
  if (Slot* slot = ClaimFirst({slots, kKept}, kFree)) return slot;
  static std::atomic<size_t> turn;
  for (size_t i = 0; i < kKept; ++i) {
    Slot& slot = slots[turn++ % kKept];
    const uint64_t state = slot.state;
    if (state == kBusy || !Claim(slot, state)) continue;
    slot.channel.Close();
    return &slot;
  }
  return ClaimFirst(slots, kFree);
}

}  // namespace

int Lease::Acquire(int node_fd) {
  const Entry entry = Lookup(node_fd);
  if (entry.kind() != Kind::kNode) return EBADF;
  slot_ = ClaimFirst({slots, kKept}, entry.id());
  if (slot_ != nullptr && slot_->channel.usable()) return 0;
  if (slot_ == nullptr) slot_ = ClaimEmpty();
  if (slot_ == nullptr) return ENOMEM;
  slot_->file = entry.id();
  const int error = slot_->channel.Open(node_fd);
  if (error != 0) Abandon();
  return error;
}

Channel& Lease::channel() const { return slot_->channel; }

void Lease::Release() {
  if (!held() || slot_ >= slots + kKept || !slot_->channel.usable()) return Abandon();
  Slot* slot = std::exchange(slot_, nullptr);
  slot->state.store(slot->file, std::memory_order_release);
}

void Lease::Abandon() {
  if (held()) Free(*std::exchange(slot_, nullptr));
}

void CloseIdleChannels(uint64_t file) {
  while (Slot* slot = ClaimFirst({slots, kKept}, file)) Free(*slot);
}

void CloseChannelsAfterFork() {
  for (Slot& slot : slots) {
    if (slot.state != kFree) Free(slot);
  }
}

}  // namespace v4l2emu::preload
