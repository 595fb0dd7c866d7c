// Turns a fuzzer's bytes into choices. Once they run out, every choice is 0.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <iterator>
#include <span>
#include <string_view>

namespace v4l2emu::fuzz {

// Parts one input into several messages or files.
inline constexpr char kSeparator[] = ";;";

class Input {
 public:
  explicit Input(std::span<const uint8_t> bytes) : bytes_(bytes) {}

  bool empty() const { return bytes_.empty(); }

  uint8_t Byte() {
    if (empty()) return 0;
    const uint8_t byte = bytes_.front();
    bytes_ = bytes_.subspan(1);
    return byte;
  }

  uint32_t Word() {
    uint32_t word = 0;
    for (int shift = 0; shift < 32; shift += 8) word |= uint32_t{Byte()} << shift;
    return word;
  }

  bool OneIn(size_t count) { return Byte() % count == count - 1; }

  // One of up to 256.
  template <class Choices>
  auto& Pick(Choices& choices) {
    return choices[Byte() % std::size(choices)];
  }

 private:
  std::span<const uint8_t> bytes_;
};

// A broken promise is a finding, like a crash.
inline void Require(bool holds, std::string_view promise) {
  if (holds) return;
  std::fprintf(stderr, "not so: %.*s\n", static_cast<int>(promise.size()), promise.data());
  std::abort();
}

}  // namespace v4l2emu::fuzz
