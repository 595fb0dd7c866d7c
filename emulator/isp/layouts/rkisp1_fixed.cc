// RK1P: every block at a fixed place, under three masks.
#include <linux/videodev2.h>

#include "emulator/isp/layouts/rkisp1.h"

namespace v4l2emu::isp::rkisp1 {
namespace {

Result CheckFixed(Payload payload) {
  if (payload.size() == kFixedSize) return Ok();
  return Error(EINVAL, "bytesused is %d, and RK1P parameters have exactly %d", payload.size(),
               kFixedSize);
}

class FixedDecoder : public Decoder {
 public:
  explicit FixedDecoder(uint32_t revision) : registers_(revision) {}

  Result Apply(Payload payload) override {
    RETURN_IF_ERROR(CheckFixed(payload));
    const FixedHeader header = Field<FixedHeader>{0}.Read(payload);
    for (size_t i = 0; i < kBlocks.size(); ++i) {
      if (kBlocks[i].fixed_bit < 0) continue;
      const uint32_t bit = 1U << kBlocks[i].fixed_bit;
      const auto block = static_cast<Block>(i);
      const Payload config = payload.subspan(kBlocks[i].fixed_offset);
      if ((header.configured & bit) != 0) registers_.Configure(block, config);
      if ((header.switched & bit) != 0)
        registers_.Switch(block, (header.enabled & bit) != 0, config);
    }
    return Ok();
  }

  Settings settings() const override { return registers_.ToSettings(); }

 private:
  Registers registers_;
};

}  // namespace

constinit const ParameterLayout kFixedParameters = {
    v4l2_fourcc('R', 'K', '1', 'P'), "Rockchip ISP1 3A Parameters", kFixedSize, CheckFixed,
    [](uint32_t revision) -> std::unique_ptr<Decoder> {
      return std::make_unique<FixedDecoder>(revision);
    }};

}  // namespace v4l2emu::isp::rkisp1
