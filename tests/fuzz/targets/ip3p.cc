// The ImgU's parameter buffers.
#include "emulator/isp/layouts/ipu3.h"
#include "emulator/isp/layouts/ipu3_abi.h"
#include "tests/fuzz/parameters.h"

namespace v4l2emu::isp::ipu3 {
namespace {

void ChooseUses(fuzz::Input& input, std::vector<uint8_t>& buffer) {
  kUseField.Write({0, input.Word(), input.Word()}, buffer);
  WhiteMeter meter = kWhiteMeterField.Read(buffer);
  if (!input.OneIn(4)) meter.max_blue |= kMeterOn;
  kWhiteMeterField.Write(meter, buffer);
}

}  // namespace
}  // namespace v4l2emu::isp::ipu3

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace ipu3 = v4l2emu::isp::ipu3;
  v4l2emu::fuzz::Decode(v4l2emu::fuzz::Input({data, size}), ipu3::kParameters, ipu3::kStatistics,
                        ipu3::ChooseUses);
  return 0;
}
