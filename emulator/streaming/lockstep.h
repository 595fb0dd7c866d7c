// Keeps an unpaced engine in step with its client, as if that were infinitely fast.
//
// A frame may begin once the client has, on every capture node that streams, dequeued the frames
// before it and then queued a buffer. Whatever the client made of those frames has then reached the
// hardware, so a control loop takes the same course on every run. A client may never do so, and no
// wait lasts over a second. A node that then has no buffer, or a frame that was not dequeued, is
// not waited for again until it answers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>

#include "emulator/streaming/context.h"

namespace v4l2emu::streaming {

class Lockstep {
 public:
  // `resume` is called when a wait has lasted too long.
  Lockstep(const Context& context, std::span<const size_t> nodes, std::function<void()> resume);

  void Queued(const Port& port);
  void Stopped(const Port& port);
  // Whether the next frame may begin now. Call it only while none is being drawn.
  bool Ready();

 private:
  struct Manners {
    uint64_t answered = 0;  // How many buffers had been dequeued when the last one was queued.
    bool answers = true;
    bool keeps_buffers = true;
  };

  static bool Awaits(const Port& port, const Manners& manners);
  void GiveUp();

  const Context& context_;
  std::function<void()> resume_;
  std::map<size_t, Manners> manners_;  // By node.
  std::unique_ptr<host::Pending> timer_;
};

}  // namespace v4l2emu::streaming
