#include "emulator/isp/curve.h"

#include <algorithm>
#include <cmath>

namespace v4l2emu::isp {
namespace {

// `next` is the first point to the right of x, or the end.
double ValueBefore(const Curve& curve, Curve::const_iterator next, double x) {
  if (curve.empty()) return x;
  if (next == curve.begin()) return next->y;
  const Point& last = *(next - 1);
  if (next == curve.end()) return last.y;
  return last.y + (next->y - last.y) * (x - last.x) / (next->x - last.x);
}

// The curve at each multiple of 1 / `steps`.
template <class Levels>
Levels Tabulate(const Curve& curve, double steps) {
  Levels levels;
  auto next = curve.begin();
  for (size_t i = 0; i < levels.size(); ++i) {
    const double x = static_cast<double>(i) / steps;
    while (next != curve.end() && !(next->x > x)) ++next;
    levels[i] = SampleOf(ValueBefore(curve, next, x));
  }
  return levels;
}

// Whether it bends only at the ends of segments, and neither jumps nor is clipped.
bool FitsSegments(const Curve& curve) {
  const auto fits = [](const Point& point) {
    return std::fmod(point.x * Segments::kCount, 1) == 0 && point.y >= 0 && point.y <= 1;
  };
  return std::ranges::all_of(curve, fits) &&
         std::ranges::adjacent_find(curve, std::greater_equal(), &Point::x) == curve.end();
}

}  // namespace

double ValueAt(const Curve& curve, double x) {
  const auto next = std::ranges::find_if(curve, [x](const Point& point) { return point.x > x; });
  return ValueBefore(curve, next, x);
}

CurveMap::CurveMap(const Curve& curve) {
  if (FitsSegments(curve)) {
    form_ = Segments(Tabulate<Segments::Levels>(curve, Segments::kCount));
  } else {
    form_ = Tabulate<CurveTable>(curve, std::tuple_size_v<CurveTable>);
  }
}

void CurveMap::Apply(Sample* line, size_t width) const {
  if (const auto* segments = std::get_if<Segments>(&form_)) {
    return BestKernels().interpolate(line, *segments, line, width);
  }
  BestKernels().look_up(line, std::get<CurveTable>(form_), line, width);
}

}  // namespace v4l2emu::isp
