#pragma once

#include <linux/videodev2.h>

#include <cstdint>
#include <vector>

namespace v4l2emu::events {

class Queue;

// Carries one type of event from where it happens to the files that subscribe. It outlives them.
class Channel {
 public:
  Channel() = default;
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;

  // `cause` is the file whose call led to the event. It hears of it only if it asked for feedback.
  void Send(const v4l2_event& event, const Queue* cause = nullptr) const;

 private:
  friend class Queue;

  struct Listener {
    Queue* queue;
    uint32_t id;
    bool feedback;
  };

  std::vector<Listener> listeners_;
};

}  // namespace v4l2emu::events
