// The format of a pad, and its conversions to and from the kernel's structs and media-ctl's text.
#pragma once

#include <linux/v4l2-mediabus.h>
#include <linux/videodev2.h>

#include <cstdint>
#include <iosfwd>
#include <string>

#include "emulator/geometry/geometry.h"

namespace v4l2emu::abi {

struct Colorimetry {
  uint32_t colorspace = V4L2_COLORSPACE_DEFAULT;
  uint32_t transfer = V4L2_XFER_FUNC_DEFAULT;
  uint32_t encoding = V4L2_YCBCR_ENC_DEFAULT;
  uint32_t quantization = V4L2_QUANTIZATION_DEFAULT;

  bool operator==(const Colorimetry&) const = default;
};

struct Format {
  uint32_t code = 0;
  Size size;
  uint32_t field = V4L2_FIELD_NONE;
  Colorimetry colorimetry;
  uint32_t flags = 0;  // V4L2_MBUS_FRAMEFMT_*

  bool operator==(const Format&) const = default;
};

// Raw for Bayer codes, none for metadata, and sRGB for the rest.
Colorimetry DefaultColorimetry(uint32_t code);
// The colorimetry of `format`, unless `code` is of another family, for which it means nothing.
Colorimetry ColorimetryFor(uint32_t code, const Format& format);
// `request` with unknown values made the default. Without a known colorspace it is `fallback`.
Colorimetry Sanitized(const Colorimetry& request, const Colorimetry& fallback);

Format FromKernel(const v4l2_mbus_framefmt& format);
v4l2_mbus_framefmt ToKernel(const Format& format);
inline Rect FromKernel(const v4l2_rect& r) { return {r.left, r.top, r.width, r.height}; }
inline v4l2_rect ToKernel(const Rect& r) { return {r.left, r.top, r.width, r.height}; }
inline Fraction FromKernel(const v4l2_fract& f) { return {f.numerator, f.denominator}; }
inline v4l2_fract ToKernel(Fraction f) { return {f.numerator, f.denominator}; }

// The characters of a pixel format, without trailing spaces.
std::string FourccName(uint32_t fourcc);
// "SGRBG8_1X8/640x480", and the field unless it is none.
std::string Brief(const Format& format);
// All of it, as media-ctl prints it after "fmt:".
std::string Full(const Format& format);
std::ostream& operator<<(std::ostream& out, const Format& format);

}  // namespace v4l2emu::abi
