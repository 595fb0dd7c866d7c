#include "emulator/pixels/stage_cache.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <type_traits>
#include <utility>

#include "emulator/pixels/compose.h"
#include "emulator/pixels/convert.h"
#include "emulator/pixels/sensor.h"
#include "emulator/pixels/stored_frame.h"

namespace v4l2emu::pixels {
namespace {

// Planning recurses, so this bounds its stack.
constexpr int kMaxDepth = 2048;

enum class Kind { kView, kReadOut, kComposition, kStored, kBytes };

template <typename... Values>
std::string Key(const Values&... values) {
  static_assert((std::has_unique_object_representations_v<Values> && ...));
  std::string key;
  (key.append(reinterpret_cast<const char*>(&values), sizeof(Values)), ...);
  return key;
}

uintptr_t Address(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); }

Image DrawBytes(std::span<const uint8_t> data, Size size, ImagePool& pool) {
  // Drivers give metadata pads no size, or lines longer than any buffer's here.
  size = {std::clamp(size.width, 1U, kMaxDimension), std::max(size.height, 1U)};
  Image image = pool.Black(kMetadata, size);
  for (uint32_t y = 0; image && y < size.height && !data.empty(); ++y) {
    const size_t count = std::min<size_t>(data.size(), size.width);
    std::memcpy(image.plane(0).Row(y), data.data(), count);
    data = data.subspan(count);
  }
  return image;
}

}  // namespace

absl::StatusOr<uint64_t> StageCache::Plan(const Picture& picture) {
  steps_.clear();
  visited_.clear();
  for (auto& entry : stages_) entry.second.planned = false;
  root_ = Add(picture, 0);
  std::erase_if(stages_, [](const auto& entry) { return !entry.second.planned; });
  if (root_ == nullptr) {
    return absl::InvalidArgumentError("the picture passes through more than " +
                                      std::to_string(kMaxDepth) + " blocks");
  }
  return root_->id;
}

Image StageCache::Draw(ImagePool& pool) {
  for (const Step& step : steps_) {
    if (step.stage->image) continue;
    step.stage->image = step.paint(pool);
    if (!step.stage->image) return {};
    ++stages_drawn_;
  }
  return root_->image;
}

StageCache::Stage* StageCache::Add(const Picture& picture, int depth) {
  if (depth > kMaxDepth) return nullptr;
  if (const auto found = visited_.find(&picture); found != visited_.end()) return found->second;
  Stage* stage = std::visit([&](const auto& origin) { return Add(picture.format, origin, depth); },
                            picture.origin);
  visited_.emplace(&picture, stage);
  return stage;
}

StageCache::Stage* StageCache::Add(const abi::Format& format, const Exposure& exposure,
                                   int /*depth*/) {
  const Stage* view = Find(
      Key(Kind::kView, format.size, Address(exposure.scene.get()), ViewPhase(exposure),
          exposure.array, exposure.crop, exposure.horizontal_flip, exposure.vertical_flip,
          exposure.pattern),
      [&](ImagePool& pool) { return DrawView(exposure, format.size, pool); }, exposure.scene);
  return Find(
      Key(Kind::kReadOut, format, view->id, std::bit_cast<uint64_t>(exposure.gain),
          exposure.black_level, exposure.linear, exposure.light.kelvin,
          std::bit_cast<uint64_t>(exposure.light.brightness), Address(exposure.optics.get()),
          std::bit_cast<uint64_t>(exposure.amplification),
          NoisePhase(exposure, Encoding::Of(format))),
      [&, view](ImagePool& pool) {
        return ReadOut(view->image, exposure, Encoding::Of(format), pool);
      },
      exposure.optics);
}

StageCache::Stage* StageCache::Add(const abi::Format& format, const Composition& composition,
                                   int depth) {
  const Rect window = Window(composition);
  std::string key = Key(Kind::kComposition, format, window);
  std::vector<const Stage*> inputs;
  for (const Layer& layer : composition.layers) {
    if (!Shows(layer, window)) continue;
    const Stage* input = Add(*layer.input, depth + 1);
    if (input == nullptr) return nullptr;
    inputs.push_back(input);
    key += Key(input->id, layer.crop, layer.compose);
  }
  return Find(std::move(key), [&, inputs = std::move(inputs)](ImagePool& pool) {
    std::vector<Image> images;
    images.reserve(inputs.size());
    for (const Stage* input : inputs) images.push_back(input->image);
    return Compose(composition, images, Encoding::Of(format), format.size, pool);
  });
}

StageCache::Stage* StageCache::Add(const abi::Format& format, const Stored& stored, int /*depth*/) {
  const auto paint = [&](ImagePool& pool) {
    if (stored.frame == nullptr) return pool.Black(Encoding::Of(format), format.size);
    return Fit(stored.frame->image(), Encoding::Of(format), format.size, pool);
  };
  return Find(Key(Kind::kStored, format, Address(stored.frame.get())), paint, stored.frame);
}

StageCache::Stage* StageCache::Add(const abi::Format& format, const Bytes& bytes, int /*depth*/) {
  std::string key = Key(Kind::kBytes, format);
  key.append(bytes.data.begin(), bytes.data.end());
  return Find(std::move(key), [&](ImagePool& pool) {
    return Convert(DrawBytes(bytes.data, format.size, pool), Encoding::Of(format), pool);
  });
}

StageCache::Stage* StageCache::Find(std::string key, Painter paint,
                                    std::shared_ptr<const void> source) {
  Stage& stage = stages_[std::move(key)];
  if (stage.id == 0) stage = {.id = ++last_id_, .source = std::move(source)};
  if (!stage.planned) steps_.push_back({&stage, std::move(paint)});
  stage.planned = true;
  return &stage;
}

}  // namespace v4l2emu::pixels
