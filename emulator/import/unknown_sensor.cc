// What a camera stack needs of a sensor, and a dump does not show.
#include <algorithm>
#include <cmath>

#include "emulator/abi/bus_code.h"
#include "emulator/abi/names.h"
#include "emulator/controls/catalog.h"
#include "emulator/import/model.h"

namespace v4l2emu::importer {
namespace {

constexpr Fraction kUsualInterval = {1, 30};
constexpr int64_t kFastestRate = 60;
constexpr int64_t kLineBlanking = 128;
constexpr int64_t kLeastFrameBlanking = 8;
constexpr int64_t kMostLines = 65535;

// The frame's length in lines. It can shrink to give the fastest rate, and the pixel rate that goes
// with it is a whole number.
int64_t FrameLines(uint32_t height, Fraction interval) {
  const auto slowdown = static_cast<int64_t>(std::ceil(interval.value() * kFastestRate));
  const int64_t unit = interval.numerator == 1 ? kFastestRate : int64_t{interval.numerator};
  return RoundUp((height + kLeastFrameBlanking) * slowdown, unit);
}

std::vector<controls::Spec> RawControls(Size size, Fraction dumped) {
  Fraction interval = Fraction::Reduced(dumped.numerator, dumped.denominator);
  if (interval.numerator > kMostLines) interval = kUsualInterval;
  const int64_t height = size.height;
  const int64_t lines = FrameLines(size.height, interval);
  const int64_t rate =
      (size.width + kLineBlanking) * (lines / interval.numerator) * interval.denominator;
  std::vector<controls::Spec> controls;
  const auto add = [&controls](uint32_t id, controls::Range range) {
    controls::Spec& spec = controls.emplace_back(controls::FindStandard(id).value());
    spec.range = range;
    if (range.min == range.max) spec.flags |= V4L2_CTRL_FLAG_READ_ONLY;
  };
  add(V4L2_CID_EXPOSURE, {1, lines, 1, height});
  add(V4L2_CID_ANALOGUE_GAIN, {16, 256, 1, 16});
  add(V4L2_CID_VBLANK,
      {kLeastFrameBlanking, std::max(lines, kMostLines) - height, 1, lines - height});
  add(V4L2_CID_PIXEL_RATE, {rate, rate, 1, rate});
  // With both blankings the controls give the interval, which must read as in the dump.
  if (interval == dumped) add(V4L2_CID_HBLANK, {kLineBlanking, kLineBlanking, 1, kLineBlanking});
  return controls;
}

}  // namespace

void ModelUnknownSensor(DraftEntity& entity) {
  board::Entity& spec = entity.spec;
  const uint32_t source = FirstSource(spec);
  std::vector<board::Start> streams;
  std::copy_if(spec.start.begin(), spec.start.end(), std::back_inserter(streams),
               [&](const board::Start& start) { return start.at.pad == source; });
  if (streams.empty() || streams[0].at.stream != 0) return;
  const abi::Format format = streams[0].format.value_or(abi::Format{});
  if (!IsPicture(format) || !abi::kBusCodes.Has(format.code)) return;

  // Streams share their pad's lists.
  if (streams.size() == 1) {
    spec.pads[source].listed_codes = {format.code};
    spec.pads[source].listed_size = geometry::Limits{format.size, format.size};
    entity.comments.emplace_back("Assumed: it lists only the code and the size in the dump.");
  }
  const abi::CodeFamily family = abi::TraitsOf(format.code).family;
  if (spec.controls.empty() &&
      (family == abi::CodeFamily::kBayer || family == abi::CodeFamily::kGrey)) {
    spec.controls = RawControls(format.size, streams[0].interval.value_or(kUsualInterval));
    entity.comments.emplace_back("Assumed: the controls that every raw sensor has.");
  }
}

}  // namespace v4l2emu::importer
