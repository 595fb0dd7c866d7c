// An entity's events, apart from those of its controls.
#pragma once

#include <linux/videodev2.h>

#include <cstdint>
#include <map>
#include <vector>

#include "emulator/events/channel.h"

namespace v4l2emu::events {

class Source {
 public:
  // Lets files subscribe to an event, such as V4L2_EVENT_FRAME_SYNC.
  void Offer(uint32_t type) { offered_.try_emplace(type); }
  // Offers whatever `other` does too, as a plain video node does for its sub-devices.
  void Inherit(Source& other) { inherited_.push_back(&other); }
  bool offers_any() const;

  // The queues fill in the sequence number, the timestamp and `pending`.
  void Raise(const v4l2_event& event);

  // Where such an event can come from. Empty if it is not offered.
  std::vector<Channel*> ChannelsOf(uint32_t type, uint32_t id);

 private:
  std::map<uint32_t, Channel> offered_;  // By type.
  std::vector<Source*> inherited_;
};

}  // namespace v4l2emu::events
