#include "emulator/isp/processor.h"

#include <algorithm>
#include <memory>

#include "emulator/isp/chain.h"
#include "emulator/isp/coefficients.h"
#include "emulator/pixels/stored_frame.h"

namespace v4l2emu::isp {
namespace {

// The chain's result as `format` needs it. Outputs that need the same share an image.
pixels::Image RenditionFor(const abi::Format& format, const Settings& settings,
                           const OutputSettings& output, Size size,
                           std::vector<Rendition>& renditions, pixels::ImagePool& pool) {
  pixels::Encoding encoding = pixels::Encoding::Of(format);
  if (encoding.plane_count() == 1) encoding = pixels::kJpegYuv;
  const FixedMatrix encoder = EncoderOf(encoding, output.conversion, settings.adjustment);
  auto found = std::ranges::find(renditions, encoder, &Rendition::encoder);
  if (found == renditions.end()) {
    const Size padded = {RoundUp(size.width, uint32_t{kBatch}), size.height};
    found = renditions.insert(found, {encoder, pool.New(encoding, padded)});
  }
  return found->image.As(encoding);
}

}  // namespace

absl::StatusOr<Products> Processor::Process(const pixels::Picture& raw, const Settings& settings,
                                            std::span<const Output> outputs) {
  pool_.Trim();
  if (const absl::StatusOr<uint64_t> plan = stages_.Plan(raw); !plan.ok()) return plan.status();
  const pixels::Image input = stages_.Draw(pool_);
  if (!input) return pixels::OutOfMemory(raw.format.size);
  const bool bypass = !input.encoding().raw();
  const Rect whole = Rect::Of(input.size());

  Products products;
  std::vector<Rendition> renditions;
  for (const Output& output : outputs) {
    const auto found = settings.outputs.find(output.index);
    const OutputSettings own = found == settings.outputs.end() ? OutputSettings() : found->second;
    const pixels::Image image =
        bypass || pixels::Encoding::Of(output.format).bayer()
            ? input
            : RenditionFor(output.format, settings, own, input.size(), renditions, pool_);
    if (!image) return pixels::OutOfMemory(input.size());
    const Rect crop = own.crop.value_or(output.crop.empty() ? whole : output.crop).Intersect(whole);
    // Without a frame the picture is black.
    pixels::Stored stored;
    if (!crop.empty()) stored.frame = std::make_shared<const pixels::StoredFrame>(image.Crop(crop));
    products.pictures.push_back({output.format, std::move(stored)});
  }
  if (!bypass) products.statistics = RunChain(input, settings, renditions);
  return products;
}

}  // namespace v4l2emu::isp
