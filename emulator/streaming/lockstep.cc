#include "emulator/streaming/lockstep.h"

#include <chrono>
#include <utility>

#include "emulator/streaming/port.h"

namespace v4l2emu::streaming {
namespace {

constexpr auto kPatience = std::chrono::seconds(1);

uint64_t BuffersFilled(const Port& port) {
  const Port::Status status = port.status();
  return status.frames - status.dropped;
}

}  // namespace

Lockstep::Lockstep(const Context& context, std::span<const size_t> nodes,
                   std::function<void()> resume)
    : context_(context), resume_(std::move(resume)) {
  for (const size_t node : nodes) manners_[node] = {};
}

void Lockstep::Queued(const Port& port) {
  Manners& manners = manners_.at(port.entity());
  manners.keeps_buffers = true;
  manners.answered = port.queue().dequeued();
  if (manners.answered == BuffersFilled(port)) manners.answers = true;
}

void Lockstep::Stopped(const Port& port) {
  manners_.at(port.entity()) = {};
  timer_.reset();
}

bool Lockstep::Awaits(const Port& port, const Manners& manners) {
  if (port.spec().output || !port.queue().streaming() || port.stalled()) return false;
  if (!port.queue().HasWork()) return manners.keeps_buffers;
  return manners.answers && manners.answered != BuffersFilled(port);
}

bool Lockstep::Ready() {
  bool wanted = false;
  bool awaited = false;
  for (const auto& [node, manners] : manners_) {
    const Port& port = *context_.ports[node];
    wanted |= port.queue().HasWork() && !port.stalled();
    awaited |= Awaits(port, manners);
  }
  if (!wanted || !awaited) {
    timer_.reset();
  } else if (timer_ == nullptr) {
    timer_ = context_.scheduler.At(context_.scheduler.Now() + kPatience, [this] { GiveUp(); });
  }
  return wanted && !awaited;
}

void Lockstep::GiveUp() {
  for (auto& [node, manners] : manners_) {
    const Port& port = *context_.ports[node];
    if (!Awaits(port, manners)) continue;
    if (!port.queue().HasWork()) {
      manners.keeps_buffers = false;
    } else if (port.queue().dequeued() == BuffersFilled(port)) {
      // The client is draining its queue, and its control loop still needs time for each frame.
      manners.answered = BuffersFilled(port);
    } else {
      manners.answers = false;
    }
  }
  timer_.reset();
  resume_();
}

}  // namespace v4l2emu::streaming
