// The files of configs/, which the build puts into the program.
#pragma once

#include <span>
#include <string_view>

namespace v4l2emu::board {

struct BuiltIn {
  std::string_view name;
  std::string_view text;
};

// All are sorted by name.
std::span<const BuiltIn> BuiltInBoards();
std::span<const BuiltIn> BuiltInParts();
std::span<const BuiltIn> BuiltInOptics();

}  // namespace v4l2emu::board
