// RK1S: one white balance mean, a grid of exposure means and a histogram.
#include <linux/videodev2.h>

#include <algorithm>

#include "emulator/isp/layouts/rkisp1.h"

namespace v4l2emu::isp::rkisp1 {
namespace {

void PutWhite(const Zone& zone, bool in_ycbcr, StatisticsBuffer& out) {
  out.contents |= kHasWhite;
  out.white_count = LowBits(zone.accepted, 26);
  // Rounded, since a bias of half a step in Cb and Cr would tint every dark picture.
  const auto mean = [&](Channel channel) { return ByteOf(zone.Mean(channel) + 0.5 / 256); };
  out.luma_or_green = mean(in_ycbcr ? kRed : kGreen);
  out.cb_or_blue = mean(in_ycbcr ? kGreen : kBlue);
  out.cr_or_red = mean(in_ycbcr ? kBlue : kRed);
}

void PutExposure(const std::vector<Zone>& zones, StatisticsBuffer& out) {
  out.contents |= kHasExposure;
  for (size_t i = 0; i < std::min(zones.size(), out.exposure.size()); ++i) {
    out.exposure[i] = ByteOf(zones[i].Mean(kRed));
  }
}

void PutHistogram(const std::vector<uint64_t>& bins, int bits, StatisticsBuffer& out) {
  out.contents |= kHasHistogram;
  for (size_t i = 0; i < std::min(bins.size(), out.bins.size()); ++i) {
    out.bins[i] = static_cast<uint32_t>(std::min<uint64_t>(bins[i], LowBits(~0U, bits)));
  }
}

std::vector<uint8_t> EncodeStatistics(const Statistics& statistics, const Settings& settings,
                                      uint32_t revision) {
  StatisticsBuffer out = {};
  const auto white = statistics.zones.find(kWhite);
  const auto meter = settings.zone_meters.find(kWhite);
  if (white != statistics.zones.end() && !white->second.empty() &&
      meter != settings.zone_meters.end()) {
    PutWhite(white->second.front(), meter->second.conversion.has_value(), out);
  }
  if (const auto found = statistics.zones.find(kExposure); found != statistics.zones.end()) {
    PutExposure(found->second, out);
  }
  if (const auto found = statistics.histograms.find(kExposure);
      found != statistics.histograms.end()) {
    PutHistogram(found->second, Generation::Of(revision).bin_bits, out);
  }
  std::vector<uint8_t> buffer(sizeof(out));
  Field<StatisticsBuffer>{0}.Write(out, buffer);
  return buffer;
}

}  // namespace

constinit const StatisticsLayout kStatistics = {v4l2_fourcc('R', 'K', '1', 'S'),
                                                "Rockchip ISP1 3A Statistics",
                                                sizeof(StatisticsBuffer), EncodeStatistics};

}  // namespace v4l2emu::isp::rkisp1
