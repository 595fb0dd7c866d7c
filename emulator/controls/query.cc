// The ioctls that describe controls.
#include <algorithm>

#include "emulator/abi/text.h"
#include "emulator/controls/client.h"

namespace v4l2emu::controls {
namespace {

ResultOr<Control&> Queried(const Client& client, uint32_t id_and_flags) {
  const bool plain = (id_and_flags & V4L2_CTRL_FLAG_NEXT_CTRL) != 0;
  const bool compound = (id_and_flags & V4L2_CTRL_FLAG_NEXT_COMPOUND) != 0;
  if (!plain && !compound) return client.Lookup(id_and_flags);

  const uint32_t id = id_and_flags & V4L2_CTRL_ID_MASK;
  const auto& controls = client.handler().by_id();
  for (auto next = controls.upper_bound(id); next != controls.end(); ++next) {
    if (IsCompound(next->second->spec()) ? compound : plain) return *next->second;
  }
  return Error(EINVAL, "no such control follows 0x%08x", id);
}

}  // namespace

Result QueryExtControl(const Client& client, v4l2_query_ext_ctrl& query) {
  ASSIGN_OR_RETURN(const Control& control, Queried(client, query.id));
  const Spec& spec = control.spec();
  const uint32_t asked = query.id & V4L2_CTRL_ID_MASK;
  query = {
      .id = asked >= V4L2_CID_PRIVATE_BASE ? asked : spec.id,
      .type = spec.type,
      .minimum = control.range().min,
      .maximum = control.range().max,
      .step = control.range().step,
      .default_value = control.range().default_value,
      .flags = control.flags(),
      .elem_size = static_cast<uint32_t>(ElementSize(spec)),
      .elems = static_cast<uint32_t>(control.elements()),
      .nr_of_dims = static_cast<uint32_t>(spec.dims.size()),
  };
  abi::CopyText(query.name, spec.title);
  std::copy(spec.dims.begin(), spec.dims.end(), query.dims);
  return Ok();
}

Result QueryControl(const Client& client, v4l2_queryctrl& query) {
  v4l2_query_ext_ctrl full = {.id = query.id};
  RETURN_IF_ERROR(QueryExtControl(client, full));
  query = {.id = full.id, .type = full.type, .flags = full.flags};
  abi::CopyText(query.name, abi::TextOf(full.name));
  // This older call reports no range for the types that came after it.
  if (full.type == V4L2_CTRL_TYPE_INTEGER64 || full.type >= V4L2_CTRL_COMPOUND_TYPES) return Ok();
  query.minimum = static_cast<int32_t>(full.minimum);
  query.maximum = static_cast<int32_t>(full.maximum);
  query.step = static_cast<int32_t>(full.step);
  query.default_value = static_cast<int32_t>(full.default_value);
  return Ok();
}

Result QueryMenu(const Client& client, v4l2_querymenu& query) {
  ASSIGN_OR_RETURN(const Control& control, client.Lookup(query.id));
  const Spec& spec = control.spec();
  const uint32_t index = query.index;
  if (!IsMenu(spec)) return Error(EINVAL, "\"%s\" is not a menu", spec.title);
  if (index < control.range().min || index > control.range().max || !HasItem(spec, index)) {
    return Error(EINVAL, "\"%s\" has no item %d", spec.title, index);
  }
  if (spec.type == V4L2_CTRL_TYPE_MENU) {
    // CopyText cannot take a field of a packed struct.
    absl::SNPrintF(reinterpret_cast<char*>(query.name), sizeof(query.name), "%s",
                   spec.items[index]);
  } else {
    query.value = spec.int_items[index];
  }
  return Ok();
}

}  // namespace v4l2emu::controls
