// How the driver writes the registers, with the side effects that its blocks have on each other.
#include "emulator/isp/layouts/rkisp1.h"

namespace v4l2emu::isp::rkisp1 {
namespace {

template <class T>
void Load(Payload config, T& into) {
  into = Field<T>{0}.Read(config);
}

// The mode changes only when the meter is switched on, and the limits only with a request for
// YCbCr.
void ConfigureWhite(Payload config, WhiteMeter& meter) {
  WhiteMeter asked = Field<WhiteMeter>{0}.Read(config);
  if (asked.mode == kWhiteInYcbcr) {
    asked.mode = meter.mode;
    meter = asked;
  }
  meter.window = asked.window;
  meter.has_max_luma = asked.has_max_luma;
}

}  // namespace

Registers::Registers(uint32_t revision) : generation_(Generation::Of(revision)) {
  histogram_.weights.fill(1);
  for (const Block block :
       {Block::kGains, Block::kWhiteMeter, Block::kHistogram, Block::kExposureMeter}) {
    Set(block, true);
  }
}

bool Registers::Has(Block block) const {
  if (block == Block::kBlackLevel) return !generation_.compands;
  return block < Block::kCompandBlackLevel || generation_.compands;
}

void Registers::Configure(Block block, Payload config) {
  if (!Has(block)) return;
  switch (block) {
    case Block::kBlackLevel:
      return Load(config, black_level_);
    case Block::kCompandBlackLevel:
      return Load(config, compand_black_level_);
    case Block::kCompression:
      return Load(config, compression_);
    case Block::kShading:
      return Load(config, shading_);
    case Block::kGains:
      return Load(config, gains_);
    case Block::kMatrix:
      // It has no switch: to turn it off, the driver writes the identity.
      Set(block, true);
      return Load(config, matrix_);
    case Block::kGamma:
      // The driver turns it off to write the curve.
      Set(block, false);
      return Load(config, gamma_);
    case Block::kAdjustment:
      return Load(config, processing_);
    case Block::kWhiteMeter:
      return ConfigureWhite(config, white_);
    case Block::kHistogram: {
      const uint32_t mode = histogram_.mode;
      Load(config, histogram_);
      histogram_.mode = mode;
      return;
    }
    case Block::kExposureMeter:
      return Load(config, exposure_);
    default:
      return;
  }
}

void Registers::Switch(Block block, bool on, Payload config) {
  if (!Has(block) || (block == Block::kMatrix && on)) return;
  Set(block, on);
  // These two modes are written by setting bits, so what an earlier one set stays. The histogram
  // starts in a mode of its own, and only switching it off clears that.
  if (block == Block::kWhiteMeter) {
    if (on && Field<WhiteMeter>{0}.Read(config).mode == kWhiteInRgb) white_.mode = kWhiteInRgb;
    // One bit enables both.
    Set(Block::kGains, on);
  } else if (block == Block::kHistogram) {
    const uint32_t asked = LowBits(Field<HistogramConfig>{0}.Read(config).mode, 3);
    histogram_.mode = on ? histogram_.mode | asked : kNoHistogram;
  }
}

}  // namespace v4l2emu::isp::rkisp1
