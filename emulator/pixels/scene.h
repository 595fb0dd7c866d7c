// What a sensor looks at.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "emulator/geometry/geometry.h"

namespace v4l2emu::pixels {

class Image;
class ImagePool;

// A scene never changes, so sensors and threads can share it.
class Scene {
 public:
  virtual ~Scene() = default;

  // Frames of the same phase look the same.
  virtual uint64_t Phase(uint64_t frame, Size array) const = 0;
  // In RGB and scaled to `size`: the part `crop`, which lies inside `array`, of the scene stretched
  // to fill `array`.
  virtual Image Draw(uint64_t phase, Size array, const Rect& crop, Size size,
                     ImagePool& pool) const = 0;
};

// "bars", "scroll" or "chart".
bool IsBuiltInScene(std::string_view name);

// A built-in scene, or else ReadSceneFile and DecodeScene.
absl::StatusOr<std::shared_ptr<const Scene>> LoadScene(const std::string& name_or_path);

// The bytes of a regular file or a pipe, if a scene may have so many.
absl::StatusOr<std::string> ReadSceneFile(const std::string& path);

// A PNG, JPEG or Y4M file, which is told by its content. `name` is for messages. Content that is in
// use, or was lately, gives the same scene without being decoded again. This can take seconds, and
// any thread may call it.
absl::StatusOr<std::shared_ptr<const Scene>> DecodeScene(std::string content,
                                                         std::string_view name);

}  // namespace v4l2emu::pixels
