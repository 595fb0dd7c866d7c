// rkisp1's fixed parameter buffers.
#include "emulator/isp/layouts/rkisp1.h"
#include "tests/fuzz/parameters.h"

namespace v4l2emu::isp::rkisp1 {
namespace {

void ChooseMasks(fuzz::Input& input, std::vector<uint8_t>& buffer) {
  Field<FixedHeader>{0}.Write({input.Word(), input.Word(), input.Word()}, buffer);
}

}  // namespace
}  // namespace v4l2emu::isp::rkisp1

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace rkisp1 = v4l2emu::isp::rkisp1;
  v4l2emu::fuzz::Decode(v4l2emu::fuzz::Input({data, size}), rkisp1::kFixedParameters,
                        rkisp1::kStatistics, rkisp1::ChooseMasks);
  return 0;
}
