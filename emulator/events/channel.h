#pragma once

#include <linux/videodev2.h>

#include <cstdint>
#include <map>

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
    bool feedback;
  };

  std::multimap<uint32_t, Listener> listeners_;  // By the id of the event.
};

}  // namespace v4l2emu::events
