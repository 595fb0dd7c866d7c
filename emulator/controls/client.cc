#include "emulator/controls/client.h"

#include <vector>

#include "emulator/abi/names.h"

namespace v4l2emu::controls {
namespace {

// Before classes, a driver's own controls were numbered from V4L2_CID_PRIVATE_BASE. The kernel
// still answers to those numbers for the private user controls that G_CTRL can carry.
Control* FindOldPrivate(const Handler& handler, uint32_t position) {
  for (const auto& [id, control] : handler.by_id()) {
    const bool counts = V4L2_CTRL_ID2WHICH(id) == V4L2_CTRL_CLASS_USER &&
                        V4L2_CTRL_DRIVER_PRIV(id) && Is32Bit(control->spec());
    if (counts && position-- == 0) return control;
  }
  return nullptr;
}

Result SubscribeToControl(Client& client, const v4l2_event_subscription& request) {
  ASSIGN_OR_RETURN(Control & control, client.Lookup(request.id));
  if (client.queue().subscribed(request.type, request.id)) return Ok();
  RETURN_IF_ERROR(client.queue().Subscribe(request, {&control.channel()}));
  if ((request.flags & V4L2_EVENT_SUB_FL_SEND_INITIAL) != 0 &&
      control.spec().type != V4L2_CTRL_TYPE_CTRL_CLASS) {
    const uint32_t value = control.has(V4L2_CTRL_FLAG_WRITE_ONLY) ? 0 : V4L2_EVENT_CTRL_CH_VALUE;
    client.queue().Deliver(control.Event(V4L2_EVENT_CTRL_CH_FLAGS | value));
  }
  return Ok();
}

}  // namespace

ResultOr<Control&> Client::Lookup(uint32_t id) const {
  id &= V4L2_CTRL_ID_MASK;
  Control* control = id >= V4L2_CID_PRIVATE_BASE
                         ? FindOldPrivate(handler_, id - V4L2_CID_PRIVATE_BASE)
                         : handler_.Find(id);
  if (control == nullptr) return Error(EINVAL, "there is no control 0x%08x", id);
  return *control;
}

Result Client::AdmitEventCall() const {
  return has_events() ? Ok() : Error(ENOTTY, "the entity has no events");
}

Result Client::AdmitControlCall(bool guarded) const {
  if (handler_.empty()) return Error(ENOTTY, "the entity has no controls");
  return guarded && guard_ ? guard_() : Ok();
}

Result SubscribeEvent(Client& client, const v4l2_event_subscription& request) {
  if (client.withholds(request.type)) {
    return Error(EINVAL, "the entity lacks %s", abi::kEvents.NameOf(request.type));
  }
  if (request.type == V4L2_EVENT_CTRL) return SubscribeToControl(client, request);
  std::vector<events::Channel*> channels = client.source().ChannelsOf(request.type, request.id);
  if (channels.empty()) {
    return Error(EINVAL, "the entity has no event of type %d with id %d", request.type, request.id);
  }
  return client.queue().Subscribe(request, std::move(channels));
}

Result UnsubscribeEvent(Client& client, const v4l2_event_subscription& request) {
  client.queue().Unsubscribe(request.type, request.id);
  return Ok();
}

Result DequeueEvent(Client& client, v4l2_event& event) { return client.queue().Dequeue(event); }

}  // namespace v4l2emu::controls
