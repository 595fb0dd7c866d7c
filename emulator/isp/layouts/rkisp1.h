// The registers of Rockchip's ISP1, which both of its parameter formats write.
#pragma once

#include <bitset>
#include <cstdint>

#include "emulator/isp/layouts/layout.h"
#include "emulator/isp/layouts/rkisp1_abi.h"

namespace v4l2emu::isp::rkisp1 {

extern const ParameterLayout kFixedParameters;
extern const ParameterLayout kExtensibleParameters;
extern const StatisticsLayout kStatistics;

inline constexpr char kWhite[] = "white_balance";
inline constexpr char kExposure[] = "exposure";

class Registers {
 public:
  explicit Registers(uint32_t revision);

  // Both ignore a block that this generation lacks. `config` starts with the block's struct.
  void Configure(Block block, Payload config);
  void Switch(Block block, bool on, Payload config);

  Settings ToSettings() const;

 private:
  bool Has(Block block) const;
  bool On(Block block) const { return on_[static_cast<size_t>(block)]; }
  void Set(Block block, bool on) { on_[static_cast<size_t>(block)] = on; }

  void AddCorrections(Settings& settings) const;
  void AddMeters(Settings& settings) const;

  Generation generation_;
  std::bitset<kBlockCount> on_;
  BlackLevel black_level_ = {};
  CompandBlackLevel compand_black_level_ = {};
  Compression compression_ = {};
  ShadingTables shading_ = {};
  Gains gains_ = {256, 256, 256, 256};
  ColourMatrix matrix_ = {};
  Gamma gamma_ = {};
  ColourProcessing processing_ = {.contrast = 128, .saturation = 128};
  // The driver starts these three, in windows that suit a frame of 800x600.
  WhiteMeter white_ = {{0, 0, 800, 600}, kWhiteInYcbcr, 200, 30, 20, 20, 0, 128, 128};
  HistogramConfig histogram_ = {kOfRgb, 3, {200, 150, 400, 300}};
  ExposureMeter exposure_ = {.window = {200, 150, 400, 300}};
};

}  // namespace v4l2emu::isp::rkisp1
