// Runs an ISP's parameter decoder on a fuzzer's buffers, and a small frame with what it decodes.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "emulator/isp/layouts/layout.h"
#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {

// Gives a buffer of noise the outline that gets it past the format's checks.
using Outline = std::function<void(Input& input, std::vector<uint8_t>& buffer)>;

void Decode(Input input, const isp::ParameterLayout& parameters,
            const isp::StatisticsLayout& statistics, const Outline& outline);

}  // namespace v4l2emu::fuzz
