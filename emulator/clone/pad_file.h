// The ioctls of one stream of a sub-device. Nothing here can set the ACTIVE state.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "emulator/abi/subdev.h"
#include "emulator/board/board.h"
#include "emulator/clone/node.h"

namespace v4l2emu::clone {

inline constexpr uint32_t kActive = V4L2_SUBDEV_FORMAT_ACTIVE;
inline constexpr uint32_t kTry = V4L2_SUBDEV_FORMAT_TRY;

// Tells the kernel that this file knows about streams. Nothing if the sub-device has no routing.
std::optional<std::vector<board::Route>> ActiveRoutes(const Node& node);
bool TryRoutes(const Node& node, std::span<const board::Route> routes);

class PadFile {
 public:
  PadFile(const Node& node, board::PadStream at) : node_(node), at_(at) {}

  std::optional<abi::Format> Format(uint32_t which) const;
  std::optional<Rect> Selection(uint32_t which, uint32_t target) const;
  int SelectionError(uint32_t which, uint32_t target) const;
  std::optional<Fraction> ActiveInterval() const;

  // Each gives zeros if the driver refuses.
  abi::Format TryFormat(const abi::Format& request) const;
  Rect TrySelection(uint32_t target, const Rect& request) const;

  // Only those that a board can name.
  std::vector<uint32_t> Codes() const;
  // The least and the greatest size of each range.
  std::vector<std::pair<Size, Size>> Sizes(uint32_t code) const;
  std::vector<Fraction> Intervals(const abi::Format& format) const;

 private:
  template <class Request>
  Request Addressed(uint32_t which) const {
    Request request = {};
    request.which = which;
    request.pad = at_.pad;
    request.stream = at_.stream;
    return request;
  }

  const Node& node_;
  board::PadStream at_;
};

}  // namespace v4l2emu::clone
