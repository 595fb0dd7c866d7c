// The failures and delays that wait for their calls.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "emulator/ctl/locate.h"
#include "emulator/ioctl/interceptor.h"

namespace v4l2emu::ctl {

struct CallFault {
  Place place;
  std::string entity;  // For people.
  std::string operation;
  ioctl::Injection injection;
  uint32_t after = 0;
  std::optional<uint32_t> times;  // Nothing: for ever.
};

class CallFaults {
 public:
  void Add(CallFault fault) { faults_.push_back(std::move(fault)); }
  void Clear(size_t board);

  // What is due for a call. Of several failures the oldest comes first; delays add up.
  ioctl::Injection Take(Place place, std::string_view operation);
  void Count(Place place, std::string_view operation);

  std::vector<std::string> Describe(size_t board) const;

 private:
  std::vector<CallFault> faults_;
};

}  // namespace v4l2emu::ctl
