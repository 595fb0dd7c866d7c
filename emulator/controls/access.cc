#include "emulator/controls/access.h"

#include "emulator/controls/client.h"

namespace v4l2emu::controls {
namespace {

ResultOr<Control&> Lookup32Bit(const Client& client, uint32_t id) {
  ASSIGN_OR_RETURN(Control & control, client.Lookup(id));
  if (Is32Bit(control.spec())) return control;
  return Error(EINVAL, "\"%s\" is not a 32-bit number, so it needs the extended control calls",
               control.spec().title);
}

}  // namespace

Result CheckReadable(const Control& control) {
  if (!control.has(V4L2_CTRL_FLAG_WRITE_ONLY)) return Ok();
  return Error(EACCES, "\"%s\" is write-only", control.spec().title);
}

Result CheckWritable(const Control& control) {
  if (!control.has(V4L2_CTRL_FLAG_READ_ONLY)) return Ok();
  return Error(EACCES, "\"%s\" is read-only", control.spec().title);
}

Result CheckNotGrabbed(const Control& control) {
  if (!control.has(V4L2_CTRL_FLAG_GRABBED)) return Ok();
  return Error(EBUSY, "\"%s\" cannot change while the entity streams", control.spec().title);
}

Result Fit(const Control& control, Value& value) {
  const Spec& spec = control.spec();
  const Range& range = control.range();
  const Value asked = value;
  RETURN_IF_ERROR(Conform(spec, range, value));
  if (value == asked || !IsNumeric(spec) || spec.type == V4L2_CTRL_TYPE_BUTTON) return Ok();
  const std::string takes =
      spec.type == V4L2_CTRL_TYPE_BITMASK
          ? absl::StrFormat("the bits 0x%08x", range.max)
          : absl::StrFormat("%d to %d in steps of %d", range.min, range.max, range.step);
  return Adjusted("\"%s\" takes %s, so %s becomes %s", spec.title, takes, ToText(spec, asked),
                  ToText(spec, value));
}

Result GetControl(const Client& client, v4l2_control& request) {
  ASSIGN_OR_RETURN(const Control& control, Lookup32Bit(client, request.id));
  RETURN_IF_ERROR(CheckReadable(control));
  request.value = static_cast<int32_t>(control.value());
  return Ok();
}

Result SetControl(Client& client, v4l2_control& request) {
  ASSIGN_OR_RETURN(Control & control, Lookup32Bit(client, request.id));
  RETURN_IF_ERROR(CheckWritable(control));
  Write write = {&control, Repeated(control.spec(), request.value)};
  Result fitted = Fit(control, write.value);
  if (!fitted.ok()) return fitted;
  control.Tried(write.value);
  RETURN_IF_ERROR(CheckNotGrabbed(control));
  control.Apply({&write, 1}, client.queue());
  request.value = static_cast<int32_t>(control.value());
  return fitted;
}

}  // namespace v4l2emu::controls
