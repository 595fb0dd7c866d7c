#include "emulator/trace/plot.h"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "emulator/trace/chart.h"
#include "emulator/trace/decode.h"

namespace v4l2emu::trace {
namespace {

struct Quantity {
  const char* panel;
  const char* label;
  const char* colour;
  const char* pointer;  // Into a line's "frame".
  double scale = 1;
};

constexpr Quantity kQuantities[] = {
    {"Exposure time, ms", "sensor", "#333", "/sensor/exposure_time", 1000},
    {"Gain", "analogue", "#333", "/sensor/analogue_gain"},
    {"Gain", "sensor's digital", "#c80", "/sensor/digital_gain"},
    {"Gain", "ISP's digital", "#93c", "/blocks/digital_gain/0"},
    {"Colour gains", "red", "#d22", "/blocks/gains/0"},
    {"Colour gains", "green", "#292", "/blocks/gains/1"},
    {"Colour gains", "blue", "#25d", "/blocks/gains/2"},
};

class Collector {
 public:
  // Throws if the line's values have the wrong types.
  void Add(const Json& line) {
    if (line.value("ioctl", "").ends_with("STREAMON")) started_ = true;
    if (!line.contains("frame")) return;
    const Json& frame = line["frame"];
    const auto sequence = frame.at("sequence").get<uint32_t>();
    Engine& engine = engines_[frame.at("engine").get<std::string>()];
    // A node may also start beside others that run on.
    if (std::exchange(started_, false) && offset_ + sequence + 1 < end_) offset_ = end_;
    end_ = std::max(end_, offset_ + sequence + 1);
    for (const Quantity& quantity : kQuantities) {
      const double value = frame.value(Json::json_pointer(quantity.pointer), -1.) * quantity.scale;
      if (value >= 0 && value < 1e9) engine[&quantity][offset_ + sequence] = value;
    }
  }

  std::vector<Panel> Panels() const {
    std::vector<Panel> panels;
    for (const Quantity& quantity : kQuantities) {
      const auto has = [&](const auto& engine) { return engine.second.contains(&quantity); };
      const bool several = std::ranges::count_if(engines_, has) > 1;
      for (const auto& [name, engine] : engines_) {
        if (!engine.contains(&quantity)) continue;
        if (panels.empty() || panels.back().title != quantity.panel)
          panels.push_back({quantity.panel});
        panels.back().series.push_back(
            {(several ? name + " " : "") + quantity.label, quantity.colour, engine.at(&quantity)});
      }
    }
    return panels;
  }

 private:
  using Engine = std::map<const Quantity*, std::map<uint64_t, double>>;

  std::map<std::string, Engine> engines_;
  uint64_t offset_ = 0;  // Of the stream's frames on the axis.
  uint64_t end_ = 0;
  bool started_ = false;
};

}  // namespace

absl::StatusOr<std::string> Plot(std::istream& trace, const std::string& name) {
  Collector collector;
  std::string line;
  for (size_t number = 1; std::getline(trace, line); ++number) {
    try {
      if (!line.empty()) collector.Add(Json::parse(line));
    } catch (const Json::exception&) {
      // One that is still being written may end in the middle of a line.
      if (trace.eof() && number > 1) break;
      return absl::InvalidArgumentError(
          absl::StrFormat("%s:%d: this is not a line that --trace writes", name, number));
    }
  }
  const std::vector<Panel> panels = collector.Panels();
  if (!panels.empty()) return ChartSvg(panels);
  return absl::InvalidArgumentError(
      name +
      ": it records no exposure or gains; a board with an `engine` does when buffers are dequeued");
}

}  // namespace v4l2emu::trace
