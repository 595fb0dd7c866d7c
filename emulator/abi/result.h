// The outcome of a client's call: an errno for the client, and a reason for people.
#pragma once

#include <cerrno>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include "absl/strings/str_format.h"

namespace v4l2emu {

class [[nodiscard]] Result {
 public:
  Result() = default;
  Result(int error, std::string reason, bool waits = false)
      : error_(error), waits_(waits), reason_(std::move(reason)) {}

  bool ok() const { return error_ == 0; }
  int error() const { return error_; }
  // Whether a blocking call should wait and try again, and not fail.
  bool waits() const { return waits_; }
  const std::string& reason() const { return reason_; }

 private:
  int error_ = 0;
  bool waits_ = false;
  std::string reason_;
};

inline Result Ok() { return {}; }

template <class... Args>
Result Error(int error, const absl::FormatSpec<Args...>& format, const Args&... args) {
  return {error, absl::StrFormat(format, args...)};
}

// Success, with the reason why the client got something other than it asked for.
template <class... Args>
Result Adjusted(const absl::FormatSpec<Args...>& format, const Args&... args) {
  return {0, absl::StrFormat(format, args...)};
}

// Parks a blocking call until its file is woken. A non-blocking call fails with `error`.
inline Result WouldBlock(int error, std::string reason) { return {error, std::move(reason), true}; }

// A value or a failed Result. T may be a reference.
template <class T>
class [[nodiscard]] ResultOr {
 public:
  // NOLINTBEGIN(google-explicit-constructor): either is returned as it is.
  ResultOr(Result error) : result_(std::move(error)) {}
  ResultOr(T value) : value_(std::forward<T>(value)) {}
  // NOLINTEND(google-explicit-constructor)

  bool ok() const { return value_.has_value(); }
  const Result& result() const { return result_; }
  std::remove_reference_t<T>& value() & { return value_.value(); }
  T value() && { return std::move(value_.value()); }

 private:
  using Stored = std::conditional_t<std::is_reference_v<T>,
                                    std::reference_wrapper<std::remove_reference_t<T>>, T>;
  Result result_;
  std::optional<Stored> value_;
};

}  // namespace v4l2emu

#define RETURN_IF_ERROR(expression)                                              \
  do {                                                                           \
    if (::v4l2emu::Result result_ = (expression); !result_.ok()) return result_; \
  } while (false)

#define V4L2EMU_JOIN_(a, b) a##b
#define V4L2EMU_JOIN(a, b) V4L2EMU_JOIN_(a, b)
// NOLINTBEGIN(bugprone-macro-parentheses): `target` is a declaration.
#define V4L2EMU_ASSIGN_OR_RETURN(name, target, expression) \
  auto name = (expression);                                \
  if (!name.ok()) return name.result();                    \
  target = std::move(name).value()
// NOLINTEND(bugprone-macro-parentheses)
#define ASSIGN_OR_RETURN(target, expression) \
  V4L2EMU_ASSIGN_OR_RETURN(V4L2EMU_JOIN(result_or_, __LINE__), target, expression)
