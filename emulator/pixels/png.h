// Saves pictures for people to look at.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::pixels {

// The bytes of an 8-bit RGB PNG file of the picture's size.
absl::StatusOr<std::string> EncodePng(const Picture& picture);

}  // namespace v4l2emu::pixels
