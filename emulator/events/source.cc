#include "emulator/events/source.h"

#include <algorithm>

namespace v4l2emu::events {

bool Source::offers_any() const {
  return !offered_.empty() || std::any_of(inherited_.begin(), inherited_.end(),
                                          [](const Source* other) { return other->offers_any(); });
}

void Source::Raise(const v4l2_event& event) {
  if (const auto found = offered_.find(event.type); found != offered_.end()) {
    found->second.Send(event);
  }
}

std::vector<Channel*> Source::ChannelsOf(uint32_t type, uint32_t id) {
  std::vector<Channel*> channels;
  // The kernel's helper for source changes never looks at the id.
  const bool any_id = type == V4L2_EVENT_SOURCE_CHANGE;
  const auto found = offered_.find(type);
  if (found != offered_.end() && (any_id || id == 0)) {
    channels.push_back(&found->second);
  }
  for (Source* other : inherited_) {
    for (Channel* channel : other->ChannelsOf(type, id)) {
      if (std::find(channels.begin(), channels.end(), channel) == channels.end()) {
        channels.push_back(channel);
      }
    }
  }
  return channels;
}

}  // namespace v4l2emu::events
