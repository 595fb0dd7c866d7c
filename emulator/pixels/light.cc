#include "emulator/pixels/light.h"

#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace v4l2emu::pixels {
namespace {

constexpr double kMaxBrightness = 1000;

// Planck's law, without the factors that depend on the wavelength alone.
double Radiance(double micrometres, double kelvin) {
  return 1 / std::expm1(14388 / (micrometres * kelvin));
}

}  // namespace

absl::Status CheckLight(const Light& light) {
  if (light.kelvin < kMinKelvin || light.kelvin > kMaxKelvin) {
    return absl::OutOfRangeError(absl::StrCat("a light has from ", kMinKelvin, " to ", kMaxKelvin,
                                              " kelvin, not ", light.kelvin));
  }
  if (std::isnan(light.brightness) || light.brightness < 0 || light.brightness > kMaxBrightness) {
    return absl::OutOfRangeError(absl::StrCat("a light's brightness is from 0 to ", kMaxBrightness,
                                              ", not ", light.brightness));
  }
  return absl::OkStatus();
}

absl::StatusOr<Light> ParseLight(const std::string& text) {
  const size_t comma = text.find(',');
  Light light;
  if (!absl::SimpleAtoi(text.substr(0, comma), &light.kelvin) ||
      (comma != std::string::npos &&
       !absl::SimpleAtod(text.substr(comma + 1), &light.brightness))) {
    return absl::InvalidArgumentError(
        absl::StrCat("\"", text, "\" is not KELVIN[,BRIGHTNESS], such as 3000 or 6500,0.125"));
  }
  if (absl::Status status = CheckLight(light); !status.ok()) return status;
  return light;
}

std::array<double, 3> ColourOf(const Light& light) {
  const auto at = [&](double micrometres) {
    return Radiance(micrometres, light.kelvin) / Radiance(micrometres, Light().kelvin);
  };
  // The dominant wavelengths of sRGB's primaries.
  const double green = at(0.549);
  return {at(0.611) / green * light.brightness, light.brightness,
          at(0.464) / green * light.brightness};
}

}  // namespace v4l2emu::pixels
