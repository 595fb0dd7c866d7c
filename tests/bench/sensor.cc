// The processor time of one raw 1080p frame, from an ideal sensor and from one with every fault.
#include <benchmark/benchmark.h>
#include <linux/media-bus-format.h>

#include <memory>

#include "emulator/pixels/optics.h"
#include "emulator/pixels/scene.h"
#include "emulator/pixels/stage_cache.h"

namespace v4l2emu::pixels {
namespace {

std::shared_ptr<const Optics> EveryFault() {
  Optics::Shading shading = {.kelvin = 6500};
  for (Optics::Shading::Grid& grid : shading.shares) grid.fill(0.8F);
  return std::make_shared<Optics>(Optics{
      {{6500, {0.5, 0.1, 0, 0.1, 0.8, 0.1, 0, 0.1, 0.6}}}, {shading}, {{.full_well = 5000}}});
}

void RawFrame(benchmark::State& state, const char* scene, bool faulty) {
  constexpr Size kSize = {1920, 1080};
  Exposure exposure = {.scene = LoadScene(scene).value(),
                       .array = kSize,
                       .crop = Rect::Of(kSize),
                       .black_level = 4096,
                       .linear = true,
                       .optics = faulty ? EveryFault() : nullptr};
  StageCache stages;
  ImagePool pool;
  while (state.KeepRunning()) {
    ++exposure.frame;
    const Picture picture = {{MEDIA_BUS_FMT_SRGGB10_1X10, kSize}, exposure};
    pool.Trim();
    if (!stages.Plan(picture).ok() || !stages.Draw(pool)) state.SkipWithError("nothing was drawn");
  }
}

BENCHMARK_CAPTURE(RawFrame, ideal_scroll, "scroll", false)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(RawFrame, faulty_scroll, "scroll", true)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(RawFrame, faulty_chart, "chart", true)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace v4l2emu::pixels

BENCHMARK_MAIN();
