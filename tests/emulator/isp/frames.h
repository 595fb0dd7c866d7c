// Short ways to make raw frames and to run them through the ISP.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <vector>

#include "emulator/isp/processor.h"
#include "emulator/pixels/stored_frame.h"

namespace v4l2emu::isp {

using Colour = std::array<int, 3>;
using Painter = std::function<int(uint32_t x, uint32_t y)>;

inline pixels::Picture Raw(Size size, const Painter& paint,
                           uint32_t code = MEDIA_BUS_FMT_SRGGB12_1X12) {
  const abi::Format format = {code, size};
  pixels::ImagePool pool;
  const pixels::Image image = pool.New(pixels::Encoding::Of(format), size);
  for (uint32_t y = 0; y < size.height; ++y) {
    for (uint32_t x = 0; x < size.width; ++x) {
      if (image.encoding().depth == 8) {
        image.plane(0).Row(y)[x] = static_cast<uint8_t>(paint(x, y));
      } else {
        image.plane(0).Row<uint16_t>(y)[x] = static_cast<uint16_t>(paint(x, y));
      }
    }
  }
  return {format, pixels::Stored{std::make_shared<pixels::StoredFrame>(image)}};
}

// A sample of an RGGB mosaic.
inline int Site(Colour colour, uint32_t x, uint32_t y) { return colour[x % 2 + y % 2]; }

// At 12 bits.
inline pixels::Picture Flat(Colour colour, Size size = {40, 8}) {
  return Raw(size, [=](uint32_t x, uint32_t y) { return Site(colour, x, y); });
}

inline Products MustProcess(const pixels::Picture& raw, const Settings& settings,
                            const std::vector<Output>& outputs = {}) {
  return Processor().Process(raw, settings, outputs).value();
}

inline Colour PixelOf(const pixels::Picture& picture, uint32_t x = 4, uint32_t y = 4) {
  pixels::ImagePool pool;
  pixels::StageCache stages;
  EXPECT_TRUE(stages.Plan(picture).ok());
  const pixels::Image image = stages.Draw(pool);
  return {image.plane(0).Row(y)[x], image.plane(1).Row(y)[x], image.plane(2).Row(y)[x]};
}

// At the raw frame's size. YUV is in BT.601's limited range.
inline pixels::Picture Develop(const pixels::Picture& raw, const Settings& settings,
                               uint32_t code = MEDIA_BUS_FMT_RGB888_1X24) {
  return MustProcess(raw, settings, {{.format = {code, raw.format.size}}}).pictures[0];
}

inline Colour Rgb(const pixels::Picture& raw, const Settings& settings) {
  return PixelOf(Develop(raw, settings));
}

inline Colour Yuv(const pixels::Picture& raw, const Settings& settings) {
  return PixelOf(Develop(raw, settings, MEDIA_BUS_FMT_YUYV8_2X8));
}

// The bytes nearest to these numbers, give or take the fixed-point arithmetic.
inline testing::Matcher<Colour> About(double a, double b, double c) {
  const auto near = [](double value) {
    return testing::ResultOf([](int byte) { return byte * 1.0; }, testing::DoubleNear(value, 0.65));
  };
  return testing::ElementsAre(near(a), near(b), near(c));
}

// The same for fractions of full scale.
inline testing::Matcher<Colour> Levels(double a, double b, double c) {
  return About(a * 255, b * 255, c * 255);
}

}  // namespace v4l2emu::isp
