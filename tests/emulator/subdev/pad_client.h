// A sub-device node, spoken to in media-ctl's notation. A refused call gives its errno's name.
#pragma once

#include <string>
#include <vector>

#include "emulator/abi/format.h"
#include "emulator/abi/names.h"
#include "emulator/abi/subdev.h"
#include "emulator/board/pad.h"
#include "tests/rig/rig.h"

namespace v4l2emu::test {

inline constexpr uint32_t kCrop = V4L2_SEL_TGT_CROP;
inline constexpr uint32_t kCompose = V4L2_SEL_TGT_COMPOSE;

class PadClient : public Client {
 public:
  using At = board::PadStream;

  PadClient(Rig& rig, std::string_view entity, uint32_t which = V4L2_SUBDEV_FORMAT_ACTIVE)
      : Client(rig.Open(entity)), which_(which) {
    abi::SubdevClientCapability all = {~uint64_t{0}};
    Ioctl(VIDIOC_SUBDEV_S_CLIENT_CAP, all);
  }

  std::string Format(At at) { return FormatCall(VIDIOC_SUBDEV_G_FMT, at, {}); }
  std::string SetFormat(At at, const abi::Format& format) {
    return FormatCall(VIDIOC_SUBDEV_S_FMT, at, format);
  }
  // "CODE/WxH"
  std::string SetFormat(At at, const std::string& text) {
    const size_t slash = text.find('/');
    return SetFormat(at, {abi::kBusCodes.Find(text.substr(0, slash)).value(),
                          ParseSize(text.substr(slash + 1)).value()});
  }

  std::string Selection(At at, uint32_t target) {
    return SelectionCall(VIDIOC_SUBDEV_G_SELECTION, at, target, {}, 0);
  }
  std::string Select(At at, uint32_t target, const Rect& rect, uint32_t flags = 0) {
    return SelectionCall(VIDIOC_SUBDEV_S_SELECTION, at, target, rect, flags);
  }

  std::string Interval(At at, std::optional<Fraction> wanted = std::nullopt) {
    abi::SubdevInterval request = {at.pad, abi::ToKernel(wanted.value_or(Fraction{})), at.stream,
                                   which_};
    const int error =
        Ioctl(wanted ? VIDIOC_SUBDEV_S_FRAME_INTERVAL : VIDIOC_SUBDEV_G_FRAME_INTERVAL, request);
    return Or(error, ToString(abi::FromKernel(request.interval)));
  }

  // Gives the table that results, with "-" before an inactive route.
  std::string Route(std::vector<abi::SubdevRoute> routes) {
    const auto count = static_cast<uint32_t>(routes.size());
    routes.resize(16);
    abi::SubdevRouting request = {which_, 16, reinterpret_cast<uintptr_t>(routes.data()), count};
    const int error = Ioctl(VIDIOC_SUBDEV_S_ROUTING, request);
    std::string text;
    for (const abi::SubdevRoute& r : std::span(routes).first(request.num_routes)) {
      text += absl::StrFormat("%s%u/%u>%u/%u ", r.flags != 0 ? "" : "-", r.sink_pad, r.sink_stream,
                              r.source_pad, r.source_stream);
    }
    return Or(error, text);
  }

  int SetControl(uint32_t id, int32_t value) {
    v4l2_control control = {id, value};
    return Ioctl(VIDIOC_S_CTRL, control);
  }

  // The last format that a call returned.
  const abi::Format& last() const { return last_; }

 private:
  static std::string Or(int error, const std::string& text) {
    return error != 0 ? abi::kErrors.NameOf(static_cast<uint32_t>(error)) : text;
  }

  std::string FormatCall(uint32_t call, At at, const abi::Format& format) {
    abi::SubdevFormat request = {which_, at.pad, abi::ToKernel(format), at.stream};
    const int error = Ioctl(call, request);
    last_ = abi::FromKernel(request.format);
    return Or(error, abi::Brief(last_));
  }

  std::string SelectionCall(uint32_t call, At at, uint32_t target, const Rect& rect,
                            uint32_t flags) {
    abi::SubdevSelection request = {which_, at.pad, target, flags, abi::ToKernel(rect), at.stream};
    const int error = Ioctl(call, request);
    return Or(error, ToString(abi::FromKernel(request.r)));
  }

  uint32_t which_;
  abi::Format last_;
};

}  // namespace v4l2emu::test
