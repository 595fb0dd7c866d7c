// One open file's view of an entity's controls and events, and the ioctls on them.
#pragma once

#include <linux/videodev2.h>

#include <cstdint>
#include <functional>
#include <set>
#include <type_traits>
#include <utility>

#include "emulator/abi/result.h"
#include "emulator/controls/handler.h"
#include "emulator/events/queue.h"
#include "emulator/events/source.h"
#include "emulator/host/call.h"

namespace v4l2emu::controls {

class Client {
 public:
  // `guard` may refuse a call that sets controls, as a video node's priorities do.
  Client(Handler& handler, events::Source& source, events::Queue& queue,
         std::function<Result()> guard = nullptr)
      : handler_(handler), source_(source), queue_(queue), guard_(std::move(guard)) {}

  Handler& handler() const { return handler_; }
  events::Source& source() const { return source_; }
  events::Queue& queue() const { return queue_; }
  // Without events, a sub-device's poll() gives POLLERR.
  bool has_events() const { return !handler_.empty() || source_.offers_any(); }
  // Refuses subscriptions to these types of event, though the entity has a use for them.
  void Withhold(std::set<uint32_t> types) { withheld_ = std::move(types); }
  bool withholds(uint32_t type) const { return withheld_.contains(type); }

  // The control that a client means by `id`, which may carry flags or count from
  // V4L2_CID_PRIVATE_BASE.
  ResultOr<Control&> Lookup(uint32_t id) const;

  // The checks that come before every ioctl.
  template <class Argument>
  Result Admit(const Argument& /*argument*/, bool guarded) const {
    const bool is_event =
        std::is_same_v<Argument, v4l2_event> || std::is_same_v<Argument, v4l2_event_subscription>;
    return is_event ? AdmitEventCall() : AdmitControlCall(guarded);
  }

 private:
  Result AdmitEventCall() const;
  Result AdmitControlCall(bool guarded) const;

  Handler& handler_;
  events::Source& source_;
  events::Queue& queue_;
  std::function<Result()> guard_;
  std::set<uint32_t> withheld_;
};

Result QueryControl(const Client& client, v4l2_queryctrl& query);
Result QueryExtControl(const Client& client, v4l2_query_ext_ctrl& query);
Result QueryMenu(const Client& client, v4l2_querymenu& query);

Result GetControl(const Client& client, v4l2_control& request);
Result SetControl(Client& client, v4l2_control& request);

Result GetExtControls(const Client& client, v4l2_ext_controls& request, host::Call& call);
Result TryExtControls(Client& client, v4l2_ext_controls& request, host::Call& call);
Result SetExtControls(Client& client, v4l2_ext_controls& request, host::Call& call);
// The memory that G_EXT_CTRLS needs, and that TRY_EXT_CTRLS and S_EXT_CTRLS need.
void GatherToGet(const Client& client, const v4l2_ext_controls& request, host::Gather& gather);
void GatherToSet(const Client& client, const v4l2_ext_controls& request, host::Gather& gather);

Result SubscribeEvent(Client& client, const v4l2_event_subscription& request);
Result UnsubscribeEvent(Client& client, const v4l2_event_subscription& request);
Result DequeueEvent(Client& client, v4l2_event& event);

}  // namespace v4l2emu::controls
