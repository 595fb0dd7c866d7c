// The kinds of scene. Errors do not name the file; DecodeScene adds that.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "emulator/pixels/image.h"
#include "emulator/pixels/scene.h"

namespace v4l2emu::pixels {

// Null for any other name.
std::shared_ptr<const Scene> BuiltInScene(std::string_view name);

// A scene of pictures that have a size of their own.
class RecordedScene : public Scene {
 public:
  Image Draw(uint64_t phase, Size array, const Rect& crop, Size size, ImagePool& pool) const final;
  // The memory that it holds.
  virtual size_t bytes() const = 0;

 private:
  virtual Image Frame(uint64_t phase, ImagePool& pool) const = 0;
};

// Refuses a size that a small file could claim in order to exhaust memory.
absl::Status CheckDecodedSize(Size size);

absl::StatusOr<Image> DecodePng(std::span<const uint8_t> file, ImagePool& pool);

// Each of these may keep `file`.
absl::StatusOr<std::shared_ptr<const RecordedScene>> ParseY4m(std::string file);
// Of any kind. A still picture takes its memory from `pool`.
absl::StatusOr<std::shared_ptr<const RecordedScene>> ParseScene(std::string file, ImagePool& pool);

}  // namespace v4l2emu::pixels
