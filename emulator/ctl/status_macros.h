#pragma once

#include <utility>

#include "emulator/abi/result.h"

// ASSIGN_OR_RETURN for absl::StatusOr.
// NOLINTBEGIN(bugprone-macro-parentheses): `target` is a declaration.
#define V4L2EMU_TAKE_OR_RETURN(name, target, expression) \
  auto name = (expression);                              \
  if (!name.ok()) return name.status();                  \
  target = *std::move(name)
// NOLINTEND(bugprone-macro-parentheses)
#define TAKE_OR_RETURN(target, expression) \
  V4L2EMU_TAKE_OR_RETURN(V4L2EMU_JOIN(status_or_, __LINE__), target, expression)
