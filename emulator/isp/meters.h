// Gathers statistics from the lines that pass the taps.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "emulator/isp/kernels.h"
#include "emulator/isp/line.h"
#include "emulator/isp/settings.h"
#include "emulator/isp/statistics.h"
#include "emulator/pixels/encoding.h"

namespace v4l2emu::isp {

class Meter;

class Meters {
 public:
  // `settings` and `statistics` outlive this. The statistics are complete after the last line.
  Meters(const Settings& settings, const pixels::Encoding& encoding, Size size,
         Statistics& statistics);
  ~Meters();

  bool Reads(Tap tap) const { return !taps_[static_cast<size_t>(tap)].meters.empty(); }

  // Each tap gets its lines in order.
  void ReadMosaic(Tap tap, uint32_t y, const Sample* line);
  void ReadColours(Tap tap, uint32_t y, Inputs lines);

 private:
  struct Station {
    std::vector<std::unique_ptr<Meter>> meters;
    std::vector<Line> channels;  // Of a line of 2x2 squares.
  };

  pixels::Encoding encoding_;
  Size size_;
  std::array<Station, static_cast<size_t>(Tap::kGamma) + 1> taps_;
};

}  // namespace v4l2emu::isp
