// The light on a sensor's scene.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "absl/status/statusor.h"

namespace v4l2emu::pixels {

inline constexpr uint32_t kMinKelvin = 1000;
inline constexpr uint32_t kMaxKelvin = 40000;

// Under the default light, a sensor without optics shows its scene as it is.
struct Light {
  uint32_t kelvin = 6500;
  double brightness = 1;

  bool operator==(const Light&) const = default;
};

absl::Status CheckLight(const Light& light);
// "KELVIN[,BRIGHTNESS]"
absl::StatusOr<Light> ParseLight(const std::string& text);

// The red, green and blue in the light, as multiples of those in the default light.
std::array<double, 3> ColourOf(const Light& light);

}  // namespace v4l2emu::pixels
