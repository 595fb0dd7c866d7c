// Applies a curve to lines.
#pragma once

#include <cstddef>
#include <variant>

#include "emulator/isp/kernels.h"
#include "emulator/isp/settings.h"

namespace v4l2emu::isp {

double ValueAt(const Curve& curve, double x);

class CurveMap {
 public:
  explicit CurveMap(const Curve& curve);

  void Apply(Sample* line, size_t width) const;

 private:
  // Segments are several times as fast, but cannot follow every curve.
  std::variant<CurveTable, Segments> form_;
};

}  // namespace v4l2emu::isp
