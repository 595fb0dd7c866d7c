// Picture files of every kind, made from known samples, and what a scene makes of them.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "emulator/geometry/geometry.h"

namespace v4l2emu::pixels {

using Samples = std::vector<int>;

std::string BigEndian(size_t number, int bytes);
std::string Chunk(const std::string& name, const std::string& data);

struct PngFile {
  enum Kind { kGrey = 0, kColour = 2, kPalette = 3, kGreyAlpha = 4, kColourAlpha = 6 };

  Size size;
  Kind kind = kColour;
  int depth = 8;
  bool interlaced = false;
  std::string before;  // Chunks, before and after the pixels.
  std::string after;

  // `samples` has those of each pixel in turn. This does not use libpng.
  std::string With(const Samples& samples) const;
};

struct JpegFile {
  enum Kind { kYcc, kGrey, kRgb, kCmyk, kYcck };

  Kind kind = kYcc;
  Size sampling = {1, 1};  // Of the first component.
  bool progressive = false;
  bool arithmetic = false;
  bool adobe = true;  // Whether a file of inks has Adobe's marker.

  // 48x32, with `pixel` giving the samples of each.
  std::string With(const std::function<Samples(int x, int y)>& pixel) const;
};

// In RGB. Throws if the file is refused.
Samples Seen(const std::string& file, Size size);
// Empty if it is not refused.
std::string Refusal(const std::string& file);

}  // namespace v4l2emu::pixels
