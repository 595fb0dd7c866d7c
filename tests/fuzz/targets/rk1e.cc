// rkisp1's extensible parameter buffers.
#include "emulator/isp/layouts/rkisp1.h"
#include "tests/fuzz/parameters.h"

namespace v4l2emu::isp::rkisp1 {
namespace {

void ChooseBlocks(fuzz::Input& input, std::vector<uint8_t>& buffer) {
  constexpr uint16_t kFlags[] = {kEnable, kEnable, kDisable, 0};
  uint32_t end = sizeof(ExtensibleHeader);
  for (int blocks = input.Byte() % 24; blocks > 0; --blocks) {
    const auto type = static_cast<uint16_t>(input.Byte() % kBlocks.size());
    const uint32_t size = kBlocks[type].tagged_size;
    if (end + size > buffer.size()) continue;
    Field<BlockHeader>{end}.Write({type, input.Pick(kFlags), size}, buffer);
    end += size;
  }
  buffer.resize(end);
  Field<ExtensibleHeader>{0}.Write({kExtensibleVersion, end - uint32_t{sizeof(ExtensibleHeader)}},
                                   buffer);
}

}  // namespace
}  // namespace v4l2emu::isp::rkisp1

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace rkisp1 = v4l2emu::isp::rkisp1;
  v4l2emu::fuzz::Decode(v4l2emu::fuzz::Input({data, size}), rkisp1::kExtensibleParameters,
                        rkisp1::kStatistics, rkisp1::ChooseBlocks);
  return 0;
}
