// RK1E: a list of tagged blocks.
#include <linux/videodev2.h>

#include "emulator/isp/layouts/rkisp1.h"

namespace v4l2emu::isp::rkisp1 {
namespace {

Result CheckBlock(Payload payload, size_t offset) {
  const size_t left = payload.size() - offset;
  if (left < sizeof(BlockHeader)) {
    return Error(EINVAL, "the %d bytes after the last block are too few for another", left);
  }
  const auto [type, flags, size] = Field<BlockHeader>{offset}.Read(payload);
  if (type >= kBlocks.size()) {
    return Error(EINVAL,
                 "the block at byte %d has type %d, and the last that Linux 6.12 knows is %d",
                 offset, type, kBlocks.size() - 1);
  }
  const BlockLayout& block = kBlocks[type];
  if (size > left) {
    return Error(EINVAL, "the block at byte %d, %s, has a size of %d, but only %d bytes are left",
                 offset, block.name, size, left);
  }
  if ((flags & kEnable) != 0 && (flags & kDisable) != 0) {
    return Error(EINVAL, "the block at byte %d, %s, is both enabled and disabled", offset,
                 block.name);
  }
  if (size != block.tagged_size) {
    return Error(EINVAL, "the block at byte %d, %s, has a size of %d, which must be %d", offset,
                 block.name, size, block.tagged_size);
  }
  return Ok();
}

Result CheckExtensible(Payload payload) {
  if (payload.size() < sizeof(ExtensibleHeader) || payload.size() > kExtensibleSize) {
    return Error(EINVAL, "bytesused is %d, and RK1E parameters have %d to %d", payload.size(),
                 sizeof(ExtensibleHeader), kExtensibleSize);
  }
  const ExtensibleHeader header = Field<ExtensibleHeader>{0}.Read(payload);
  if (header.version != kExtensibleVersion) {
    return Error(EINVAL, "the parameters' version is %d, and must be %d", header.version,
                 kExtensibleVersion);
  }
  if (sizeof(header) + header.data_size != payload.size()) {
    return Error(EINVAL, "bytesused is %d, but the header and its data_size of %d make %d",
                 payload.size(), header.data_size, sizeof(header) + header.data_size);
  }
  for (size_t offset = sizeof(header); offset < payload.size();
       offset += Field<BlockHeader>{offset}.Read(payload).size) {
    RETURN_IF_ERROR(CheckBlock(payload, offset));
  }
  return Ok();
}

class ExtensibleDecoder : public Decoder {
 public:
  explicit ExtensibleDecoder(uint32_t revision) : registers_(revision) {}

  Result Apply(Payload payload) override {
    RETURN_IF_ERROR(CheckExtensible(payload));
    for (payload = payload.subspan(sizeof(ExtensibleHeader)); !payload.empty();) {
      const BlockHeader header = Field<BlockHeader>{0}.Read(payload);
      ApplyBlock(header, payload.first(header.size).subspan(sizeof(header)));
      payload = payload.subspan(header.size);
    }
    return Ok();
  }

  Settings settings() const override { return registers_.ToSettings(); }

 private:
  void ApplyBlock(const BlockHeader& header, Payload config) {
    const auto block = static_cast<Block>(header.type);
    if ((header.flags & kDisable) != 0) {
      registers_.Switch(block, false, config);
      enabled_[header.type] = false;
      return;
    }
    registers_.Configure(block, config);
    const bool enable = (header.flags & kEnable) != 0;
    // A new curve turns gamma on, whatever the flags say.
    if (block == Block::kGamma || (enable && !enabled_[header.type])) {
      registers_.Switch(block, true, config);
    }
    if (enable) enabled_[header.type] = true;
  }

  Registers registers_;
  std::bitset<kBlockCount> enabled_;  // The driver does not enable these again.
};

}  // namespace

constinit const ParameterLayout kExtensibleParameters = {
    v4l2_fourcc('R', 'K', '1', 'E'), "Rockchip ISP1 Ext 3A Params", kExtensibleSize,
    CheckExtensible, [](uint32_t revision) -> std::unique_ptr<Decoder> {
      return std::make_unique<ExtensibleDecoder>(revision);
    }};

}  // namespace v4l2emu::isp::rkisp1
