// An open sub-device node: its TRY state, and the checks that all its ioctls share.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <type_traits>

#include "emulator/abi/result.h"
#include "emulator/abi/subdev.h"
#include "emulator/controls/client.h"
#include "emulator/events/queue.h"
#include "emulator/host/log.h"
#include "emulator/host/scheduler.h"
#include "emulator/subdev/subdev.h"

namespace v4l2emu::subdev {

// A stream that a request names and that exists.
struct Addressed {
  const State& state;
  PadStream at;

  const StreamState& stream() const { return state.streams.at(at); }
};

class File {
 public:
  File(Subdev& subdev, uint32_t kernel_version, const host::Scheduler& scheduler, host::Log& log,
       std::function<void()> wake);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() { subdev_.Closed(); }

  Subdev& subdev() const { return subdev_; }
  const Rules& rules() const { return subdev_.rules(); }
  host::Log& log() const { return log_; }
  uint32_t kernel_version() const { return kernel_version_; }
  controls::Client& controls() { return controls_; }
  uint64_t client_capabilities() const { return client_capabilities_; }
  void set_client_capabilities(uint64_t capabilities) { client_capabilities_ = capabilities; }

  bool HasRouting() const { return subdev_.spec().routing && subdev_.spec().has_streams_api; }

  int ErrorFor(std::string_view cause, int usual) const {
    return subdev_.spec().errors.For(cause, usual);
  }

  uint32_t Poll();

  // Runs before each handler. Fields that the client has not said it knows may hold anything.
  template <class Request>
  Result Admit(Request& request, bool changes) {
    if constexpr (requires { request.stream; }) {
      if ((client_capabilities_ & abi::kClientCapStreams) == 0) request.stream = 0;
    }
    if constexpr (std::is_same_v<Request, abi::SubdevInterval>) {
      if ((client_capabilities_ & abi::kClientCapIntervalUsesWhich) == 0) {
        request.which = V4L2_SUBDEV_FORMAT_ACTIVE;
      }
    }
    if constexpr (requires { request.which; }) {
      changes = changes && request.which != V4L2_SUBDEV_FORMAT_TRY;
    }
    // The core refuses before it looks for the driver's function, but routing is its own.
    if (changes && subdev_.spec().read_only &&
        (Offers(request) || !std::is_same_v<Request, abi::SubdevRouting>)) {
      return Error(EPERM, "the sub-device is read-only");
    }
    return Offers(request) ? Ok() : Error(ENOTTY, "the sub-device does not have this ioctl");
  }

  ResultOr<const State&> StateFor(uint32_t which);
  Result CheckPad(uint32_t pad) const;
  // Refuses TRY if the board gives an errno for `cause`.
  Result CheckTry(uint32_t which, std::string_view cause) const;

  template <class Request>
  ResultOr<Addressed> Address(const Request& request) {
    return Address(request.which, {request.pad, request.stream});
  }

  // Applies `change` to the state that a valid `which` names.
  Result Change(uint32_t which, const std::function<void(State&)>& change);
  // As Change, but refused if the stream is running and the driver minds.
  Result ChangeIdle(uint32_t which, PadStream at, const std::function<void(State&)>& change);

 private:
  ResultOr<Addressed> Address(uint32_t which, PadStream at);
  State& TryState();

  template <class T, class... Types>
  static constexpr bool kOneOf = (std::is_same_v<T, Types> || ...);

  // Each family of ioctls has argument types of its own.
  template <class Request>
  bool Offers(const Request& /*request*/) const {
    if (kOneOf<Request, abi::SubdevFormat, abi::SubdevCodeEnum, abi::SubdevSizeEnum>)
      return HasFormats();
    if (kOneOf<Request, abi::SubdevSelection, abi::SubdevCrop>) return rules().HasSelections();
    if (kOneOf<Request, abi::SubdevInterval, abi::SubdevIntervalEnum>) return HasIntervals();
    if (kOneOf<Request, abi::SubdevRouting>) return HasRouting();
    if (kOneOf<Request, v4l2_std_id>) return subdev_.analog() != nullptr;
    if (kOneOf<Request, v4l2_edid, v4l2_dv_timings, v4l2_enum_dv_timings, v4l2_dv_timings_cap>) {
      return subdev_.hdmi() != nullptr;
    }
    return true;
  }
  bool HasFormats() const;
  bool HasIntervals() const;

  Subdev& subdev_;
  uint32_t kernel_version_;
  host::Log& log_;
  events::Queue events_;
  controls::Client controls_;
  State try_state_;
  uint64_t client_capabilities_ = 0;
};

}  // namespace v4l2emu::subdev
