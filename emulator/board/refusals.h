// What an entity's driver lacks, and the errnos with which it refuses.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>

namespace v4l2emu::board {

struct Lacks {
  std::set<uint32_t> ioctls;   // VIDIOC_*
  std::set<uint32_t> events;   // V4L2_EVENT_*
  std::set<uint32_t> targets;  // V4L2_SEL_TGT_*
};

struct Errors {
  // The errno for `cause`, which is a field of Errors in proto/board.proto, or else `usual`. With 0
  // the driver does not refuse, so `Error(errors.For(...), ...)` is then a success.
  int For(std::string_view cause, int usual) const {
    const auto found = by_cause.find(cause);
    return found != by_cause.end() ? found->second : usual;
  }

  std::map<std::string, int, std::less<>> by_cause;
};

}  // namespace v4l2emu::board
