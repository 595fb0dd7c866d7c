#include "emulator/pixels/exif.h"

#include <libyuv/rotate.h>

#include <algorithm>
#include <array>

namespace v4l2emu::pixels {
namespace {

constexpr std::string_view kExifLabel("Exif\0\0", 6);

// As substr, but empty past the end.
std::string_view Slice(std::string_view data, size_t at, size_t size = std::string_view::npos) {
  return data.substr(std::min(at, data.size()), size);
}

uint32_t NumberIn(std::string_view bytes, bool big_endian = true) {
  uint32_t number = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    number = number << 8 | static_cast<uint8_t>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return number;
}

// The tag Orientation of the first directory, or 0.
uint32_t OrientationIn(std::string_view exif) {
  constexpr uint32_t kOrientationTag = 0x112;
  constexpr uint32_t kLongType = 4;
  constexpr size_t kEntryBytes = 12;
  const bool big_endian = exif.starts_with("MM");
  if (!big_endian && !exif.starts_with("II")) return 0;
  const auto number = [&](size_t at, size_t size) -> size_t {
    return NumberIn(Slice(exif, at, size), big_endian);
  };
  const size_t directory = number(4, 4);
  const size_t end = std::min(directory + 2 + number(directory, 2) * kEntryBytes, exif.size());
  for (size_t entry = directory + 2; entry + kEntryBytes <= end; entry += kEntryBytes) {
    if (number(entry, 2) != kOrientationTag) continue;
    return static_cast<uint32_t>(number(entry + 8, number(entry + 2, 2) == kLongType ? 4 : 2));
  }
  return 0;
}

struct Righting {
  bool flip;  // Top to bottom, before the turn.
  libyuv::RotationMode turn;
};

// For the orientations from 2 to 8.
constexpr std::array<Righting, 7> kRightings = {{{true, libyuv::kRotate180},
                                                 {false, libyuv::kRotate180},
                                                 {true, libyuv::kRotate0},
                                                 {true, libyuv::kRotate90},
                                                 {false, libyuv::kRotate90},
                                                 {true, libyuv::kRotate270},
                                                 {false, libyuv::kRotate270}}};

}  // namespace

std::string_view ExifOfJpeg(std::string_view file) {
  constexpr uint32_t kApp1 = 0xe1;
  constexpr uint32_t kStartOfScan = 0xda;
  // Like libjpeg, this passes over stray bytes between segments.
  for (size_t at = file.find('\xff', 2); at < file.size(); at = file.find('\xff', at)) {
    const uint32_t marker = NumberIn(Slice(file, ++at, 1));
    if (marker == kStartOfScan) break;
    const bool has_length = marker >= 0xc0 && marker != 0xff && (marker < 0xd0 || marker > 0xd9);
    if (!has_length) continue;
    const size_t length = NumberIn(Slice(file, at + 1, 2));
    const std::string_view data = Slice(Slice(file, at + 1, length), 2);
    if (marker == kApp1 && data.starts_with(kExifLabel)) return data.substr(kExifLabel.size());
    at += 1 + length;
  }
  return {};
}

std::string_view ExifOfPng(std::string_view file) {
  // After the signature, each chunk has a length, a name, its data and a checksum. libpng would
  // give an eXIf that follows the pixels only if the file's end were sound.
  for (size_t at = 8; at < file.size() && Slice(file, at + 4, 4) != "IEND";) {
    const size_t length = NumberIn(Slice(file, at, 4));
    if (Slice(file, at + 4, 4) == "eXIf") {
      const std::string_view data = Slice(file, at + 8, length);
      // Some converters leave JPEG's label on.
      return data.starts_with(kExifLabel) ? data.substr(kExifLabel.size()) : data;
    }
    at += length + 12;
  }
  return {};
}

Image Upright(const Image& image, std::string_view exif, ImagePool& pool) {
  const uint32_t orientation = OrientationIn(exif);
  if (orientation < 2 || orientation > 8) return image;
  const auto [flip, turn] = kRightings[orientation - 2];
  const bool sideways = turn == libyuv::kRotate90 || turn == libyuv::kRotate270;
  Image upright = pool.New(kRgb, sideways ? Size{image.height(), image.width()} : image.size());
  if (!upright) return {};
  const auto height = static_cast<int>(image.height());
  for (size_t i = 0; i < 3; ++i) {
    libyuv::RotatePlane(image.plane(i).data, image.plane(i).pitch(), upright.plane(i).data,
                        upright.plane(i).pitch(), static_cast<int>(image.width()),
                        flip ? -height : height, turn);
  }
  return upright;
}

}  // namespace v4l2emu::pixels
