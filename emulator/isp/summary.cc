#include "emulator/isp/summary.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "emulator/isp/curve.h"

namespace v4l2emu::isp {
namespace {

using Values = std::vector<double>;

Values ValuesOf(double value) { return {value}; }

Values ValuesOf(const PerChannel<double>& values) { return {values.begin(), values.end()}; }

Values ValuesOf(const Curve& curve) {
  Values values;
  for (const double x : {0., 0.25, 0.5, 0.75, 1.}) values.push_back(ValueAt(curve, x));
  return values;
}

// The largest gain of each channel.
Values ValuesOf(const Shading& shading) {
  Values values;
  for (const auto& gains : shading.gains)
    values.push_back(gains.empty() ? 1 : std::ranges::max(gains));
  return values;
}

Values ValuesOf(const Matrix& matrix) {
  Values values;
  for (const Weights& row : matrix) values.insert(values.end(), row.begin(), row.end());
  return values;
}

Values ValuesOf(const Adjustment& by) {
  return {by.brightness, by.contrast, by.saturation, by.hue};
}

Values ValuesOf(const Rect& rect) {
  return {static_cast<double>(rect.left), static_cast<double>(rect.top),
          static_cast<double>(rect.width), static_cast<double>(rect.height)};
}

}  // namespace

std::vector<BlockSummary> Summarize(const Settings& settings) {
  std::vector<BlockSummary> blocks;
  const auto add = [&](std::string name, const auto& block) {
    if (block) blocks.push_back({std::move(name), ValuesOf(*block)});
  };
  add("black_level", settings.black_level);
  add("raw_curve", settings.raw_curve);
  add("shading", settings.shading);
  add("gains", settings.gains);
  add("digital_gain", settings.digital_gain);
  if (settings.demosaic) blocks.push_back({"demosaic"});
  add("matrix", settings.matrix);
  add("gamma", settings.gamma);
  add("adjustment", settings.adjustment);
  for (const auto& [index, output] : settings.outputs) {
    add(absl::StrFormat("crop_%d", index), output.crop);
    add(absl::StrFormat("conversion_%d", index), output.conversion);
  }
  for (const auto& [name, meter] : settings.zone_meters) add(name + "_zones", &meter.window);
  for (const auto& [name, meter] : settings.histogram_meters) {
    add(name + "_histogram", &meter.window);
  }
  return blocks;
}

std::string ToString(const BlockSummary& block) {
  std::string text = block.name;
  for (const double value : block.values) absl::StrAppendFormat(&text, " %.5g", value);
  return text;
}

}  // namespace v4l2emu::isp
