#include "emulator/events/channel.h"

#include "emulator/events/queue.h"

namespace v4l2emu::events {

void Channel::Send(const v4l2_event& event, const Queue* cause) const {
  for (auto [at, end] = listeners_.equal_range(event.id); at != end; ++at) {
    const Listener& listener = at->second;
    if (listener.queue != cause || listener.feedback) listener.queue->Deliver(event);
  }
}

}  // namespace v4l2emu::events
