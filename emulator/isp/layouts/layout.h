// The formats of parameter and statistics buffers, which translate to and from the neutral ISP.
// `revision` is always the media device's hw_revision.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/isp/settings.h"
#include "emulator/isp/statistics.h"

namespace v4l2emu::isp {

// The first `bytesused` bytes of a buffer.
using Payload = std::span<const uint8_t>;

// The hardware's registers for one stream. They begin as its driver leaves them at STREAMON, and
// each buffer changes only some.
class Decoder {
 public:
  virtual ~Decoder() = default;

  // Any bytes are safe. A failure changes nothing, and the driver would give that buffer back with
  // V4L2_BUF_FLAG_ERROR.
  virtual Result Apply(Payload payload) = 0;
  virtual Settings settings() const = 0;
};

struct ParameterLayout {
  uint32_t fourcc;
  std::string_view description;  // As VIDIOC_ENUM_FMT gives it.
  uint32_t buffer_size;
  // The driver's answer to QBUF and PREPARE_BUF.
  Result (*check)(Payload payload);
  std::unique_ptr<Decoder> (*new_decoder)(uint32_t revision);
};

struct StatisticsLayout {
  uint32_t fourcc;
  std::string_view description;
  uint32_t buffer_size;
  // `buffer_size` bytes. `settings` are those that the frame was processed with.
  std::vector<uint8_t> (*encode)(const Statistics& statistics, const Settings& settings,
                                 uint32_t revision);
};

std::span<const ParameterLayout* const> ParameterLayouts();
std::span<const StatisticsLayout* const> StatisticsLayouts();

// Both give null for an unknown format.
const ParameterLayout* FindParameterLayout(uint32_t fourcc);
const StatisticsLayout* FindStatisticsLayout(uint32_t fourcc);

}  // namespace v4l2emu::isp
