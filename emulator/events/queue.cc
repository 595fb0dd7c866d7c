#include "emulator/events/queue.h"

#include <algorithm>
#include <chrono>

namespace v4l2emu::events {
namespace {

size_t pooled_subscriptions = 0;  // Device state, so only one thread uses it.

// How many events of one subscription can wait. The kernel's core keeps one of those that describe
// a state. Drivers choose for frame syncs, and this is a common choice.
size_t DepthOf(uint32_t type) { return type == V4L2_EVENT_FRAME_SYNC ? 10 : 1; }

// A client may miss a state, but never the news that something changed.
void KeepChanges(const v4l2_event& dropped, v4l2_event& event) {
  if (event.type == V4L2_EVENT_CTRL) event.u.ctrl.changes |= dropped.u.ctrl.changes;
  if (event.type == V4L2_EVENT_SOURCE_CHANGE) {
    event.u.src_change.changes |= dropped.u.src_change.changes;
  }
}

timespec ToTimespec(host::Time time) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  return {.tv_sec = seconds.count(), .tv_nsec = (time - seconds).count()};
}

}  // namespace

Result Queue::Subscribe(const v4l2_event_subscription& request, std::vector<Channel*> channels) {
  if (subscribed(request.type, request.id)) return Ok();
  if (subscriptions_.size() == kMaxSubscriptions) {
    return Error(ENOMEM, "a file can have at most %d subscriptions", kMaxSubscriptions);
  }
  if (subscriptions_.size() >= kOwnSubscriptions) {
    if (pooled_subscriptions == kPooledSubscriptions) {
      return Error(ENOMEM, "all files together can have at most %d subscriptions, beyond %d each",
                   kPooledSubscriptions, kOwnSubscriptions);
    }
    ++pooled_subscriptions;
  }
  const bool feedback = (request.flags & V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK) != 0;
  for (Channel* channel : channels) channel->listeners_.insert({request.id, {this, feedback}});
  subscriptions_[{request.type, request.id}].channels = std::move(channels);
  return Ok();
}

void Queue::Unsubscribe(uint32_t type, uint32_t id) {
  if (type == V4L2_EVENT_ALL) {
    while (!subscriptions_.empty()) End(subscriptions_.begin());
  } else if (const auto found = subscriptions_.find({type, id}); found != subscriptions_.end()) {
    End(found);
  }
}

void Queue::End(std::map<Key, Subscription>::iterator subscription) {
  const uint32_t id = subscription->first.second;
  for (Channel* channel : subscription->second.channels) {
    const auto [first, last] = channel->listeners_.equal_range(id);
    channel->listeners_.erase(std::find_if(
        first, last, [this](const auto& entry) { return entry.second.queue == this; }));
  }
  for (const auto& event : subscription->second.waiting) events_.erase(event);
  if (subscriptions_.size() > kOwnSubscriptions) --pooled_subscriptions;
  subscriptions_.erase(subscription);
}

void Queue::Deliver(v4l2_event event) {
  const auto found = subscriptions_.find({event.type, event.id});
  if (found == subscriptions_.end()) return;
  std::vector<Events::iterator>& waiting = found->second.waiting;
  if (waiting.size() == DepthOf(event.type)) {
    KeepChanges(*waiting.front(), event);
    events_.erase(waiting.front());
    waiting.erase(waiting.begin());
  }
  event.sequence = next_sequence_++;
  event.timestamp = ToTimespec(scheduler_.Now());
  waiting.push_back(events_.insert(events_.end(), event));
  if (wake_) wake_();
}

Result Queue::Dequeue(v4l2_event& event) {
  if (events_.empty()) return WouldBlock(ENOENT, "no event is waiting");
  event = events_.front();
  std::vector<Events::iterator>& waiting = subscriptions_.at({event.type, event.id}).waiting;
  waiting.erase(waiting.begin());
  events_.pop_front();
  event.pending = static_cast<uint32_t>(events_.size());
  return Ok();
}

}  // namespace v4l2emu::events
