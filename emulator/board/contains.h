// std::ranges::contains, which C++20 lacks.
#pragma once

#include <algorithm>
#include <iterator>

namespace v4l2emu::board {

template <class Range, class T>
bool Contains(const Range& range, const T& value) {
  return std::find(std::begin(range), std::end(range), value) != std::end(range);
}

}  // namespace v4l2emu::board
