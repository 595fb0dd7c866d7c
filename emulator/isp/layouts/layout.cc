#include "emulator/isp/layouts/layout.h"

#include <algorithm>

#include "emulator/isp/layouts/ipu3.h"
#include "emulator/isp/layouts/rkisp1.h"

namespace v4l2emu::isp {
namespace {

constexpr const ParameterLayout* kParameterLayouts[] = {
    &rkisp1::kFixedParameters,
    &rkisp1::kExtensibleParameters,
    &ipu3::kParameters,
};

constexpr const StatisticsLayout* kStatisticsLayouts[] = {
    &rkisp1::kStatistics,
    &ipu3::kStatistics,
};

template <class Layout>
const Layout* FindLayout(std::span<const Layout* const> layouts, uint32_t fourcc) {
  const auto found = std::ranges::find(layouts, fourcc, &Layout::fourcc);
  return found == layouts.end() ? nullptr : *found;
}

}  // namespace

std::span<const ParameterLayout* const> ParameterLayouts() { return kParameterLayouts; }

std::span<const StatisticsLayout* const> StatisticsLayouts() { return kStatisticsLayouts; }

const ParameterLayout* FindParameterLayout(uint32_t fourcc) {
  return FindLayout(ParameterLayouts(), fourcc);
}

const StatisticsLayout* FindStatisticsLayout(uint32_t fourcc) {
  return FindLayout(StatisticsLayouts(), fourcc);
}

}  // namespace v4l2emu::isp
