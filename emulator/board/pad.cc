#include "emulator/board/pad.h"

#include "emulator/board/contains.h"

namespace v4l2emu::board {

std::vector<uint32_t> Pad::CodesFor(uint32_t input) const {
  for (const Conversion& conversion : conversions) {
    if (Contains(conversion.from, input)) return conversion.to;
  }
  return codes.empty() ? std::vector{input} : codes;
}

uint32_t Pad::DefaultCodeFor(uint32_t input) const {
  const std::vector<uint32_t> offers = CodesFor(input);
  return Contains(offers, input) ? input : offers.front();
}

}  // namespace v4l2emu::board
