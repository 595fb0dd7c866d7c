// Reads and writes the fields of buffers, which need not be aligned.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

namespace v4l2emu::isp {

// A T at a fixed place in a buffer.
template <class T>
struct Field {
  size_t offset;

  // What lies past the end reads as zero.
  T Read(std::span<const uint8_t> buffer) const {
    T value = {};
    if (offset < buffer.size()) {
      std::memcpy(&value, &buffer[offset], std::min(sizeof(T), buffer.size() - offset));
    }
    return value;
  }

  void Write(const T& value, std::span<uint8_t> buffer) const {
    std::memcpy(&buffer[offset], &value, sizeof(T));
  }
};

constexpr uint32_t LowBits(uint32_t value, int count) { return value & ((1U << count) - 1); }

// The low bits as a number in two's complement.
constexpr int32_t SignedBits(uint32_t value, int count) {
  return static_cast<int32_t>(value << (32 - count)) >> (32 - count);
}

// The upper eight bits of a fraction of full scale.
constexpr uint8_t ByteOf(double level) {
  return static_cast<uint8_t>(std::clamp(level * 256, 0., 255.));
}

}  // namespace v4l2emu::isp
