#include "emulator/abi/timings.h"
#include "emulator/board/limits.h"
#include "emulator/board/read.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {
namespace {

bool IsNone(const Field& field) { return Lower(field.Text().value_or("")) == "none"; }

std::optional<v4l2_dv_timings> ReadTimings(const Field& field, const char* otherwise) {
  const std::string name = field.Text().value_or(otherwise);
  const std::optional<v4l2_dv_timings> timings = abi::FindTimings(Lower(name));
  if (timings) return timings;
  std::vector<std::string> names;
  for (const v4l2_dv_timings& known : abi::StandardTimings()) {
    names.push_back(abi::TimingsName(known));
  }
  field.Fault("unknown timings %s%s", Quoted(name), Suggestion(name, names));
  return std::nullopt;
}

}  // namespace

Hdmi ReadHdmi(const Field& field) {
  Hdmi hdmi = {
      .min = field["min"].AsSize().value_or(Size{640, 350}),
      .max = field["max"].AsSize().value_or(Size{1920, 1200}),
      .min_pixel_clock = field["min_pixel_clock"].Unsigned64(13'000'000, 0, kMaxPixelClock),
      .max_pixel_clock = field["max_pixel_clock"].Unsigned64(165'000'000, 1, kMaxPixelClock),
      .edid_blocks = field["edid_blocks"].Unsigned(2, 1, 256),
      .edid_loaded = field["edid_loaded"].Flag(),
      .max_bit_rate = field["max_bit_rate"].Unsigned64(0, 1),
      .one_format = field["one_format"].Flag(),
      .measures_totals = field["measures_totals"].Flag()};
  if (!IsNone(field["signal"])) hdmi.signal = ReadTimings(field["signal"], "1280x720p60");
  const std::optional<v4l2_dv_timings> timings =
      hdmi.signal && !field["timings"] ? hdmi.signal : ReadTimings(field["timings"], "640x480p59");
  if (!timings) return hdmi;
  hdmi.timings = *timings;
  const Size size = {timings->bt.width, timings->bt.height};
  const uint64_t clock = timings->bt.pixelclock;
  if (!size.Within(hdmi.min, hdmi.max) || clock < hdmi.min_pixel_clock ||
      clock > hdmi.max_pixel_clock) {
    field["timings"].Fault(
        "the timings at power-on, %s at %d Hz, are outside the limits, %s to %s at %d to %d Hz",
        abi::TimingsName(*timings), clock, ToString(hdmi.min), ToString(hdmi.max),
        hdmi.min_pixel_clock, hdmi.max_pixel_clock);
  }
  return hdmi;
}

Analog ReadAnalog(const Field& field) {
  constexpr const char* kWhat = "standard";
  std::vector<uint32_t> supported = field.Names("supported", abi::kAnalogStandards, kWhat);
  if (supported.empty()) supported = {V4L2_STD_NTSC, V4L2_STD_PAL, V4L2_STD_SECAM};
  Analog analog = {.reports_interval = field["reports_interval"].Flag()};
  for (const uint32_t standard : supported) analog.supported |= standard;
  if (!IsNone(field["signal"])) {
    analog.signal = field["signal"].Name(abi::kAnalogStandards, kWhat).value_or(V4L2_STD_PAL);
  }
  const auto detected = static_cast<uint32_t>(analog.signal & analog.supported);
  analog.standard = field["standard"]
                        .Name(abi::kAnalogStandards, kWhat)
                        .value_or(detected != 0 ? detected : supported[0]);
  if ((analog.standard & ~analog.supported) != 0) {
    field["standard"].Fault("this standard is not among the `supported` ones");
  }
  return analog;
}

}  // namespace v4l2emu::board
