// Reads the bus codes and pixel formats that a board declares.
#pragma once

#include <memory>
#include <vector>

#include "emulator/abi/bus_code.h"
#include "emulator/pixels/pixel_format.h"
#include "emulator/text/field.h"

namespace v4l2emu::board {

abi::VendorCodes ReadVendorCodes(const text::Field& board);
std::vector<std::shared_ptr<const pixels::PixelFormat>> ReadVendorFormats(const text::Field& video);

}  // namespace v4l2emu::board
