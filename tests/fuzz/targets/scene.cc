// A scene file is refused with a reason, or else it can be drawn.
#include <endian.h>
#include <zlib.h>

#include <cstring>
#include <string>

#include "emulator/pixels/scene_formats.h"
#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {
namespace {

// Larger pictures only take longer.
constexpr size_t kPoolBytes = size_t{1} << 20;

// Or else nearly every change to a PNG would stop at a checksum.
void MendChecksums(std::string& png) {
  for (size_t at = 8; at + 12 <= png.size();) {
    uint32_t word = 0;
    std::memcpy(&word, &png[at], sizeof(word));
    const size_t length = be32toh(word);
    if (length > png.size() - at - 12) return;
    word = htobe32(static_cast<uint32_t>(
        crc32_z(0, reinterpret_cast<const Bytef*>(&png[at + 4]), length + 4)));
    std::memcpy(&png[at + 8 + length], &word, sizeof(word));
    at += length + 12;
  }
}

void TryScene(std::string file) {
  if (file.starts_with("\x89PNG")) MendChecksums(file);
  pixels::ImagePool pool(kPoolBytes);
  const auto scene = pixels::ParseScene(std::move(file), pool);
  if (!scene.ok()) return Require(!scene.status().message().empty(), "a refusal has a reason");
  constexpr Size kArray = {16, 12};
  pixels::ImagePool frames;
  const pixels::Image image =
      (*scene)->Draw((*scene)->Phase(1, kArray), kArray, Rect::Of(kArray), kArray, frames);
  Require(image && image.size() == kArray, "a scene that loads fills the array");
}

}  // namespace
}  // namespace v4l2emu::fuzz

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  v4l2emu::fuzz::TryScene({data, size});
  return 0;
}
