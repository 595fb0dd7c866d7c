#include "emulator/clone/pad_file.h"

#include "emulator/abi/names.h"
#include "emulator/abi/subdev.h"
#include "emulator/board/contains.h"
#include "emulator/clone/steps.h"

namespace v4l2emu::clone {

std::optional<std::vector<board::Route>> ActiveRoutes(const Node& node) {
  abi::SubdevClientCapability client = {abi::kClientCapStreams};
  if (!node.Call(VIDIOC_SUBDEV_S_CLIENT_CAP, client)) return std::nullopt;
  std::vector<abi::SubdevRoute> table(abi::kMaxRoutes);
  abi::SubdevRouting request = {.which = kActive,
                                .len_routes = abi::kMaxRoutes,
                                .routes = reinterpret_cast<uintptr_t>(table.data())};
  if (!node.Call(VIDIOC_SUBDEV_G_ROUTING, request)) return std::nullopt;
  table.resize(std::min(request.num_routes, abi::kMaxRoutes));
  std::vector<board::Route> routes;
  routes.reserve(table.size());
  for (const abi::SubdevRoute& route : table) {
    routes.push_back({{route.sink_pad, route.sink_stream},
                      {route.source_pad, route.source_stream},
                      (route.flags & abi::kRouteActive) != 0});
  }
  return routes;
}

bool TryRoutes(const Node& node, std::span<const board::Route> routes) {
  std::vector<abi::SubdevRoute> table;
  table.reserve(routes.size());
  for (const board::Route& route : routes) {
    table.push_back({route.sink.pad, route.sink.stream, route.source.pad, route.source.stream,
                     route.active ? abi::kRouteActive : 0});
  }
  const auto count = static_cast<uint32_t>(table.size());
  abi::SubdevRouting request = {kTry, count, reinterpret_cast<uintptr_t>(table.data()), count};
  return node.Call(VIDIOC_SUBDEV_S_ROUTING, request);
}

std::optional<abi::Format> PadFile::Format(uint32_t which) const {
  auto request = Addressed<abi::SubdevFormat>(which);
  if (!node_.Call(VIDIOC_SUBDEV_G_FMT, request)) return std::nullopt;
  return abi::FromKernel(request.format);
}

std::optional<Rect> PadFile::Selection(uint32_t which, uint32_t target) const {
  auto request = Addressed<abi::SubdevSelection>(which);
  request.target = target;
  if (!node_.Call(VIDIOC_SUBDEV_G_SELECTION, request)) return std::nullopt;
  return abi::FromKernel(request.r);
}

int PadFile::SelectionError(uint32_t which, uint32_t target) const {
  auto request = Addressed<abi::SubdevSelection>(which);
  request.target = target;
  return node_.Error(VIDIOC_SUBDEV_G_SELECTION, request);
}

std::optional<Fraction> PadFile::ActiveInterval() const {
  auto request = Addressed<abi::SubdevInterval>(kActive);
  if (!node_.Call(VIDIOC_SUBDEV_G_FRAME_INTERVAL, request) || request.interval.numerator == 0)
    return std::nullopt;
  return abi::FromKernel(request.interval);
}

abi::Format PadFile::TryFormat(const abi::Format& request) const {
  auto call = Addressed<abi::SubdevFormat>(kTry);
  call.format = abi::ToKernel(request);
  return node_.Call(VIDIOC_SUBDEV_S_FMT, call) ? abi::FromKernel(call.format) : abi::Format{};
}

Rect PadFile::TrySelection(uint32_t target, const Rect& request) const {
  auto call = Addressed<abi::SubdevSelection>(kTry);
  call.target = target;
  call.r = abi::ToKernel(request);
  return node_.Call(VIDIOC_SUBDEV_S_SELECTION, call) ? abi::FromKernel(call.r) : Rect{};
}

std::vector<uint32_t> PadFile::Codes() const {
  std::vector<uint32_t> codes;
  auto request = Addressed<abi::SubdevCodeEnum>(kTry);
  for (; request.index < kMaxEnumerated && node_.Call(VIDIOC_SUBDEV_ENUM_MBUS_CODE, request);
       ++request.index) {
    if (abi::kBusCodes.Has(request.code) && !board::Contains(codes, request.code))
      codes.push_back(request.code);
  }
  return codes;
}

std::vector<std::pair<Size, Size>> PadFile::Sizes(uint32_t code) const {
  std::vector<std::pair<Size, Size>> sizes;
  auto request = Addressed<abi::SubdevSizeEnum>(kTry);
  request.code = code;
  for (; request.index < kMaxEnumerated && node_.Call(VIDIOC_SUBDEV_ENUM_FRAME_SIZE, request);
       ++request.index) {
    const std::pair<Size, Size> range = {
        {request.min_width, request.min_height},
        {std::min(request.max_width, kMaxDimension), std::min(request.max_height, kMaxDimension)}};
    if (Usable(range.first) && Rect::Of(range.second).Contains(Rect::Of(range.first)) &&
        !board::Contains(sizes, range)) {
      sizes.push_back(range);
    }
  }
  return sizes;
}

std::vector<Fraction> PadFile::Intervals(const abi::Format& format) const {
  std::vector<Fraction> intervals;
  auto request = Addressed<abi::SubdevIntervalEnum>(kTry);
  request.code = format.code;
  request.width = format.size.width;
  request.height = format.size.height;
  for (; request.index < kMaxEnumerated && node_.Call(VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, request);
       ++request.index) {
    AddInterval(abi::FromKernel(request.interval), intervals);
  }
  return intervals;
}

}  // namespace v4l2emu::clone
