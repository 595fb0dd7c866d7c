#include "emulator/trace/chart.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace v4l2emu::trace {
namespace {

constexpr double kLeft = 50;
constexpr double kPlotWidth = 620;
constexpr double kLegendWidth = 130;
constexpr double kTitleHeight = 34;
constexpr double kPlotHeight = 120;
constexpr double kAxisHeight = 40;

// From 0 to `end`, in round steps.
struct Axis {
  double step;
  int steps;

  double end() const { return step * steps; }
};

Axis AxisFor(double largest, double most_steps, double least_step) {
  const double rough = std::max(largest / most_steps, least_step);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * power;
  for (const double factor : {5, 2, 1}) {
    if (factor * power >= rough) step = factor * power;
  }
  return {step, std::max(static_cast<int>(std::ceil(largest / step)), 1)};
}

void AddText(std::string& svg, double x, double y, const std::string& attributes,
             const std::string& text) {
  absl::StrAppendFormat(&svg, "<text x='%.1f' y='%.1f' %s>%s</text>\n", x, y, attributes,
                        absl::StrReplaceAll(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}}));
}

void AddPanel(std::string& svg, const Panel& panel, const Axis& frames, double top) {
  double largest = 0;
  for (const Series& series : panel.series) {
    for (const auto& [frame, value] : series.values) largest = std::max(largest, value);
  }
  const Axis axis = AxisFor(largest, 5, 1e-6);
  const auto y = [&](double value) { return top + kPlotHeight * (1 - value / axis.end()); };
  AddText(svg, kLeft, top - 10, "font-weight='bold'", panel.title);
  for (int i = 0; i <= axis.steps; ++i) {
    const double value = i * axis.step;
    absl::StrAppendFormat(&svg, "<path d='M%g %.1fh%g' stroke='#ddd'/>\n", kLeft, y(value),
                          kPlotWidth);
    AddText(svg, kLeft - 6, y(value) + 4, "text-anchor='end'", absl::StrFormat("%g", value));
  }
  double legend = top;
  for (const Series& series : panel.series) {
    absl::StrAppendFormat(&svg, "<polyline fill='none' stroke='%s' stroke-width='2' points='",
                          series.colour);
    for (const auto& [frame, value] : series.values) {
      absl::StrAppendFormat(&svg, "%.1f,%.1f ",
                            kLeft + kPlotWidth * static_cast<double>(frame) / frames.end(),
                            y(value));
    }
    svg += "'/>\n";
    legend += 16;
    AddText(svg, kLeft + kPlotWidth + 12, legend, "fill='" + series.colour + "'", series.label);
  }
}

}  // namespace

std::string ChartSvg(std::span<const Panel> panels) {
  uint64_t last = 0;
  for (const Panel& panel : panels) {
    for (const Series& series : panel.series) last = std::max(last, series.values.rbegin()->first);
  }
  const Axis frames = AxisFor(static_cast<double>(last), 12, 1);
  std::string svg = absl::StrFormat(
      "<svg xmlns='http://www.w3.org/2000/svg' width='%g' height='%g' font-family='sans-serif' "
      "font-size='12'>\n<rect width='100%%' height='100%%' fill='white'/>\n",
      kLeft + kPlotWidth + kLegendWidth,
      static_cast<double>(panels.size()) * (kTitleHeight + kPlotHeight) + kAxisHeight);
  double bottom = 0;
  for (const Panel& panel : panels) {
    AddPanel(svg, panel, frames, bottom + kTitleHeight);
    bottom += kTitleHeight + kPlotHeight;
  }
  for (int i = 0; i <= frames.steps; ++i) {
    AddText(svg, kLeft + kPlotWidth * i / frames.steps, bottom + 16, "text-anchor='middle'",
            absl::StrFormat("%.0f", i * frames.step));
  }
  AddText(svg, kLeft + kPlotWidth / 2, bottom + 33, "text-anchor='middle'", "frame");
  return svg + "</svg>\n";
}

}  // namespace v4l2emu::trace
