#include "emulator/isp/chain.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "emulator/isp/coefficients.h"
#include "emulator/isp/curve.h"
#include "emulator/isp/meters.h"
#include "emulator/isp/mosaic.h"
#include "emulator/isp/shader.h"

namespace v4l2emu::isp {
namespace {

class Chain {
 public:
  Chain(const pixels::Image& raw, const Settings& settings, std::span<const Rendition> renditions,
        Statistics& statistics)
      : raw_(raw),
        width_(raw.width()),
        renditions_(renditions),
        meters_(settings, raw.encoding(), raw.size(), statistics),
        demosaic_(settings.demosaic && raw.encoding().bayer()),
        mosaic_(3, Line(width_)),
        colours_(3, Line(width_)) {
    for (uint32_t y = 0; y < 2; ++y) {
      for (size_t x = 0; x < 2; ++x) {
        const Channel channel = ChannelsOfLine(raw.encoding(), y)[x];
        const double gain = settings.gains ? (*settings.gains)[channel] : 1;
        gains_[y][x] = Fixed(gain * settings.digital_gain.value_or(1), kUnitGain, 0);
        if (settings.black_level)
          black_[y][x] = Fixed((*settings.black_level)[channel], kFullScale);
      }
    }
    if (settings.raw_curve) raw_curve_.emplace(*settings.raw_curve);
    if (settings.shading && Shader::Complete(*settings.shading)) {
      shader_.emplace(*settings.shading, raw.encoding(), raw.size());
    }
    if (settings.matrix) matrix_ = TransformOf(*settings.matrix);
    if (settings.gamma) gamma_.emplace(*settings.gamma);
  }

  void Run() {
    const bool needs_colours =
        !renditions_.empty() || meters_.Reads(Tap::kMatrix) || meters_.Reads(Tap::kGamma);
    CorrectMosaic(0);
    for (uint32_t y = 0; y < raw_.height(); ++y) {
      if (y + 1 < raw_.height()) CorrectMosaic(y + 1);
      if (needs_colours) Develop(y);
    }
  }

 private:
  Sample* MosaicLine(uint32_t y) { return mosaic_[y % mosaic_.size()].data(); }

  void CorrectMosaic(uint32_t y) {
    Sample* line = MosaicLine(y);
    kernels_.level(raw_.plane(0).Row(y), raw_.encoding().depth, black_[y % 2], line, width_);
    if (raw_curve_) raw_curve_->Apply(line, width_);
    meters_.ReadMosaic(Tap::kBlackLevel, y, line);
    if (shader_) shader_->Apply(y, line);
    meters_.ReadMosaic(Tap::kShading, y, line);
    if (gains_[y % 2] != Pair{kUnitGain, kUnitGain}) {
      kernels_.amplify(line, gains_[y % 2], line, width_);
    }
    meters_.ReadMosaic(Tap::kGains, y, line);
    // The frame is mirrored at its edges, which keeps the mosaic's pattern.
    line[-1] = line[std::min<size_t>(1, width_ - 1)];
    line[width_] = line[width_ - std::min<size_t>(2, width_)];
  }

  void Demosaic(uint32_t y, Results rgb) {
    const uint32_t last = raw_.height() - 1;
    const uint32_t above = y > 0 ? y - 1 : std::min(1U, last);
    const uint32_t below = y < last ? y + 1 : above;
    const auto [even, odd] = ChannelsOfLine(raw_.encoding(), y);
    if (even != kRed && odd != kRed) std::swap(rgb[kRed], rgb[kBlue]);
    const bool starts_with_green = even != kRed && even != kBlue;
    kernels_.demosaic({MosaicLine(above), MosaicLine(y), MosaicLine(below), starts_with_green}, rgb,
                      width_);
  }

  void Develop(uint32_t y) {
    const Results out = {colours_[0].data(), colours_[1].data(), colours_[2].data()};
    const Inputs rgb = {out[0], out[1], out[2]};
    if (demosaic_) {
      Demosaic(y, out);
    } else {
      for (Sample* channel : out) std::copy_n(MosaicLine(y), width_, channel);
    }
    if (matrix_) kernels_.transform(rgb, *matrix_, out, width_);
    meters_.ReadColours(Tap::kMatrix, y, rgb);
    if (gamma_) {
      for (Sample* channel : out) gamma_->Apply(channel, width_);
    }
    meters_.ReadColours(Tap::kGamma, y, rgb);
    for (const auto& [encoder, image] : renditions_) {
      kernels_.encode(rgb, encoder,
                      {image.plane(0).Row(y), image.plane(1).Row(y), image.plane(2).Row(y)},
                      width_);
    }
  }

  const Kernels& kernels_ = BestKernels();
  const pixels::Image& raw_;
  size_t width_;
  std::span<const Rendition> renditions_;
  Meters meters_;

  std::array<Pair, 2> black_ = {};  // For even and odd lines.
  std::optional<CurveMap> raw_curve_;
  std::optional<Shader> shader_;
  std::array<Pair, 2> gains_ = {};
  bool demosaic_;
  std::optional<FixedMatrix> matrix_;
  std::optional<CurveMap> gamma_;

  std::vector<Line> mosaic_;  // The last three lines.
  std::vector<Line> colours_;
};

}  // namespace

Statistics RunChain(const pixels::Image& raw, const Settings& settings,
                    std::span<const Rendition> renditions) {
  Statistics statistics;
  Chain(raw, settings, renditions, statistics).Run();
  return statistics;
}

}  // namespace v4l2emu::isp
