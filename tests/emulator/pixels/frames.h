// Short ways to describe pictures and to draw them into memory.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "emulator/abi/names.h"
#include "emulator/pixels/renderer.h"
#include "emulator/pixels/scene.h"
#include "emulator/pixels/stored_frame.h"

namespace v4l2emu::pixels {

using Data = std::vector<uint8_t>;
using PicturePtr = std::shared_ptr<const Picture>;

inline constexpr uint8_t kUnwritten = 0xa5;

// A buffer whose memory planes lie one after another in `bytes`.
struct Buffer {
  Buffer(std::string_view name, Size size, uint32_t stride_align = 1) {
    target.buffer = {.format = FindPixelFormat(name), .size = size};
    const Layout layout = LayOut(*target.buffer.format, size, stride_align);
    bytes.assign(layout[0].sizeimage + layout[1].sizeimage + layout[2].sizeimage, kUnwritten);
    uint8_t* next = bytes.data();
    for (size_t i = 0; i < layout.size(); next += layout[i++].sizeimage) {
      target.buffer.planes[i] = {{next, layout[i].sizeimage}, layout[i].bytesperline};
    }
  }
  Buffer(const Buffer&) = delete;

  const Data& Draw(const PicturePtr& picture) {
    const absl::StatusOr<BytesUsed> result = renderer.Draw(*picture, target);
    EXPECT_TRUE(result.ok()) << result.status();
    used = result.value_or(BytesUsed{});
    return bytes;
  }

  Data bytes;
  Target target;
  Renderer renderer;
  BytesUsed used = {};
};

inline Data Draw(const PicturePtr& picture, std::string_view pixel_format) {
  return Buffer(pixel_format, picture->format.size).Draw(picture);
}

inline PicturePtr Make(std::string_view code, Size size, decltype(Picture::origin) origin) {
  return std::make_shared<Picture>(
      Picture{{abi::kBusCodes.Find(code).value_or(0), size}, std::move(origin)});
}

// A picture of `code` whose content is `bytes` in a pixel format.
inline PicturePtr Given(std::string_view pixel_format, std::string_view code, Size size,
                        const Data& bytes) {
  Buffer buffer(pixel_format, size);
  EXPECT_EQ(buffer.bytes.size(), bytes.size());
  std::copy_n(bytes.begin(), std::min(bytes.size(), buffer.bytes.size()), buffer.bytes.begin());
  return Make(code, size, Stored{StoreFrame(buffer.target.buffer).value()});
}

inline PicturePtr Grey(Size size, const Data& bytes) {
  return Given("GREY", "Y8_1X8", size, bytes);
}

inline PicturePtr Rgb(Size size, const Data& bytes) {
  return Given("RGB3", "RGB888_1X24", size, bytes);
}

// A block that scales `crop` of its input to `size`.
inline PicturePtr Block(const PicturePtr& input, const Rect& crop, std::string_view code,
                        Size size) {
  return Make(code, size, Composition{{{input, crop, Rect::Of(size)}}, size, Rect::Of(size)});
}

inline Exposure Looking(const std::string& scene, Size array, uint64_t frame = 0) {
  return {
      .scene = LoadScene(scene).value(), .frame = frame, .array = array, .crop = Rect::Of(array)};
}

inline Data Repeated(const Data& bytes, size_t times) {
  Data result;
  while (times-- > 0) result.insert(result.end(), bytes.begin(), bytes.end());
  return result;
}

inline Data Scrambled(size_t size, uint32_t seed = 1) {
  Data bytes(size);
  for (uint8_t& byte : bytes)
    byte = static_cast<uint8_t>((seed = seed * 1664525 + 1013904223) >> 24);
  return bytes;
}

}  // namespace v4l2emu::pixels
