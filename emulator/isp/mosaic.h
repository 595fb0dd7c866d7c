// Which channel each sample of a raw frame belongs to.
#pragma once

#include <array>
#include <cstdint>

#include "emulator/isp/settings.h"
#include "emulator/pixels/encoding.h"

namespace v4l2emu::isp {

// Those of a line's even and odd samples. Hardware takes a grey frame for RGGB.
inline std::array<Channel, 2> ChannelsOfLine(const pixels::Encoding& encoding, uint32_t y) {
  switch (encoding.bayer() ? encoding.At(0, y).order
                           : (y % 2 == 0 ? abi::BayerOrder::kRggb : abi::BayerOrder::kGbrg)) {
    case abi::BayerOrder::kRggb:
      return {kRed, kGreen};
    case abi::BayerOrder::kGrbg:
      return {kGreen, kRed};
    case abi::BayerOrder::kGbrg:
      return {kGreenOfBlueLines, kBlue};
    default:
      return {kBlue, kGreenOfBlueLines};
  }
}

}  // namespace v4l2emu::isp
