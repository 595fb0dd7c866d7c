// The engines and ISPs of a loaded board. proto/isp.proto documents the fields.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace v4l2emu::board {

struct Engine {
  bool jobs = false;
  std::vector<size_t> required;  // Indices of entities, as is the rest.
  bool starts_together = false;
  uint32_t first_sequence = 0;

  std::vector<size_t> nodes;         // Every video node that it serves.
  std::optional<size_t> input;       // Among them, in a job engine and only there.
  std::optional<size_t> parameters;  // Among them.
  std::optional<size_t> isp;
};

struct Isp {
  uint32_t input = 0;  // A sink pad.
  bool centred_stages = false;
};

}  // namespace v4l2emu::board
