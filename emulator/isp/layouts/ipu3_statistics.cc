// ip3s: a grid of cells, each with its channels' means and its share of saturated samples.
#include <linux/videodev2.h>

#include "emulator/isp/layouts/ipu3.h"
#include "emulator/isp/layouts/ipu3_abi.h"

namespace v4l2emu::isp::ipu3 {
namespace {

Cell CellOf(const Zone& zone) {
  const uint32_t saturated = zone.samples - zone.accepted;
  return {ByteOf(zone.Mean(kGreen)), ByteOf(zone.Mean(kRed)), ByteOf(zone.Mean(kBlue)),
          ByteOf(zone.Mean(kGreenOfBlueLines)),
          static_cast<uint8_t>(saturated == 0 ? 0 : uint64_t{saturated} * 255 / zone.samples)};
}

std::vector<uint8_t> EncodeCells(const Statistics& statistics, const Settings& settings,
                                 uint32_t /*revision*/) {
  std::vector<uint8_t> buffer(kStatisticsSize);
  const auto zones = statistics.zones.find(kCells);
  const auto meter = settings.zone_meters.find(kCells);
  if (zones == statistics.zones.end() || meter == settings.zone_meters.end()) return buffer;
  kHasCellsField.Write(1, buffer);
  const size_t columns = meter->second.zones.width;
  for (size_t i = 0; i < zones->second.size(); ++i) {
    // Each row is padded to a multiple of four cells.
    const size_t place = i / columns * RoundUp(columns, 4) + i % columns;
    if (place < kMaxCells)
      Field<Cell>{place * sizeof(Cell)}.Write(CellOf(zones->second[i]), buffer);
  }
  return buffer;
}

}  // namespace

constinit const StatisticsLayout kStatistics = {v4l2_fourcc('i', 'p', '3', 's'),
                                                "IPU3 3A statistics", kStatisticsSize, EncodeCells};

}  // namespace v4l2emu::isp::ipu3
