// A row of the ioctl table, and the adapters that make one from a typed handler.
#pragma once

#include <linux/ioctl.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <tuple>

#include "emulator/abi/result.h"
#include "emulator/host/call.h"
#include "emulator/trace/entry.h"

namespace v4l2emu::controls {
class Client;
}
namespace v4l2emu::media {
class Graph;
}
namespace v4l2emu::subdev {
class File;
}
namespace v4l2emu::video {
class File;
}

namespace v4l2emu::ioctl {

// What an open file has for handlers to work on. A row applies if its handler's target is not null.
using Targets = std::tuple<media::Graph*, subdev::File*, video::File*, controls::Client*>;

enum RowFlag : uint32_t {
  // Changes the device, so a refusal is worth a notice in the log.
  kChanges = 1 << 0,
  // The client's memory is written even when the call fails.
  kCopiesOnError = 1 << 1,
  // Refused where a read-only sub-device or another file's priority forbids it.
  kGuarded = 1 << 2,
};

struct Row {
  uint32_t request = 0;
  std::string_view name;
  uint32_t flags = 0;
  size_t input_size = 0;  // Bytes of the argument after these are zeroed before the handler runs.
  bool (*applies)(const Targets&) = nullptr;
  void (*gather)(const Targets&, const void* argument, host::Gather&) = nullptr;
  Result (*run)(const Row&, const Targets&, void* argument, host::Call&) = nullptr;
  trace::Decoder decode = nullptr;

  constexpr Row With(uint32_t more_flags) const {
    Row row = *this;
    row.flags |= more_flags;
    return row;
  }

  constexpr Row ClearFrom(size_t offset) const {
    Row row = *this;
    row.input_size = offset;
    return row;
  }

  // Names the memory that the argument points to:
  // void Function(const Target&, const Argument&, host::Gather&).
  template <auto Function>
  constexpr Row Gathers() const;
};

namespace internal {

// The argument type of a request that has none.
struct Nothing {};

template <class Function>
struct Signature;
template <class R, class T>
struct Signature<R (*)(T&)> {
  using Target = std::remove_const_t<T>;
  using Argument = Nothing;
};
template <class R, class T, class A, class... Rest>
struct Signature<R (*)(T&, A&, Rest...)> {
  using Target = std::remove_const_t<T>;
  using Argument = std::remove_const_t<A>;
};

template <auto Handler>
Result Run(const Row& row, const Targets& targets, void* bytes, host::Call& call) {
  using Types = Signature<decltype(Handler)>;
  auto& target = *std::get<typename Types::Target*>(targets);
  Nothing nothing;
  auto& argument = *static_cast<typename Types::Argument*>(bytes != nullptr ? bytes : &nothing);

  // The timings' `reserved` shares a union with all their other fields.
  if constexpr (requires { argument.reserved; } &&
                !std::is_same_v<typename Types::Argument, v4l2_dv_timings>) {
    std::memset(&argument.reserved, 0, sizeof(argument.reserved));
  }
  // A target's checks that all its ioctls share.
  if constexpr (requires { target.Admit(argument, true); }) {
    RETURN_IF_ERROR(target.Admit(argument, (row.flags & kGuarded) != 0));
  }
  if constexpr (requires { Handler(target); }) {
    return Handler(target);
  } else if constexpr (requires { Handler(target, argument); }) {
    return Handler(target, argument);
  } else {
    return Handler(target, argument, call);
  }
}

template <class Argument>
void Decode(host::Call& call, trace::Json& out) {
  if constexpr (!std::is_empty_v<Argument>) {
    trace::Decode(*reinterpret_cast<const Argument*>(call.blocks.front().bytes.data()), call, out);
  }
}

}  // namespace internal

template <auto Function>
constexpr Row Row::Gathers() const {
  using Types = internal::Signature<decltype(Function)>;
  Row row = *this;
  row.gather = [](const Targets& targets, const void* argument, host::Gather& into) {
    Function(*std::get<typename Types::Target*>(targets),
             *static_cast<const typename Types::Argument*>(argument), into);
  };
  return row;
}

// A handler is Result Handler(Target&[, Argument&[, host::Call&]]).
template <uint32_t Request, auto Handler>
constexpr Row MakeRow(std::string_view name) {
  using Types = internal::Signature<decltype(Handler)>;
  using Argument = typename Types::Argument;
  static_assert(_IOC_SIZE(Request) == (std::is_empty_v<Argument> ? 0 : sizeof(Argument)));
  return {
      .request = Request,
      .name = name,
      .input_size = _IOC_SIZE(Request),
      .applies = [](const Targets& t) { return std::get<typename Types::Target*>(t) != nullptr; },
      .run = &internal::Run<Handler>,
      .decode = &internal::Decode<Argument>,
  };
}

#define ROW(request, handler) ::v4l2emu::ioctl::MakeRow<request, handler>(#request)

// The table, in a part for each subject.
std::span<const Row> MediaRows();
std::span<const Row> SubdevRows();
std::span<const Row> ControlRows();  // With the event ioctls.
std::span<const Row> VideoRows();

}  // namespace v4l2emu::ioctl
