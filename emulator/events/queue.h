// One open file's subscriptions, and the events that wait for it.
#pragma once

#include <linux/videodev2.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <utility>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/events/channel.h"
#include "emulator/host/scheduler.h"

namespace v4l2emu::events {

// For each open file. The kernel's only limit is its memory.
inline constexpr size_t kMaxSubscriptions = 1024;
// A file can always have so many. Those beyond come from a pool that the whole process shares.
inline constexpr size_t kOwnSubscriptions = 16;
inline constexpr size_t kPooledSubscriptions = 32768;

class Queue {
 public:
  // `wake` is called for each new event, in the middle of whatever raised it. It must leave the
  // real work to the scheduler.
  Queue(const host::Scheduler& scheduler, std::function<void()> wake)
      : scheduler_(scheduler), wake_(std::move(wake)) {}
  Queue(const Queue&) = delete;
  Queue& operator=(const Queue&) = delete;
  ~Queue() { Unsubscribe(V4L2_EVENT_ALL, 0); }

  // Whether poll() gives POLLPRI.
  bool pending() const { return !events_.empty(); }
  bool subscribed(uint32_t type, uint32_t id) const { return subscriptions_.contains({type, id}); }

  // Listens to `channels`. A second subscription to the same event changes nothing.
  Result Subscribe(const v4l2_event_subscription& request, std::vector<Channel*> channels);
  // Also drops the subscription's waiting events. V4L2_EVENT_ALL ends every subscription.
  void Unsubscribe(uint32_t type, uint32_t id);

  // Queues `event` if the file subscribes to it.
  void Deliver(v4l2_event event);
  Result Dequeue(v4l2_event& event);

 private:
  using Key = std::pair<uint32_t, uint32_t>;  // Type and id.
  using Events = std::list<v4l2_event>;

  struct Subscription {
    std::vector<Channel*> channels;
    std::vector<Events::iterator> waiting;  // Oldest first.
  };

  void End(std::map<Key, Subscription>::iterator subscription);

  const host::Scheduler& scheduler_;
  std::function<void()> wake_;
  std::map<Key, Subscription> subscriptions_;
  Events events_;
  uint32_t next_sequence_ = 0;
};

}  // namespace v4l2emu::events
