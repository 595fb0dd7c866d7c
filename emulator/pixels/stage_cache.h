// Turns a picture into stages, and keeps the image of each for as long as frames go on using it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "absl/status/statusor.h"
#include "emulator/pixels/image.h"
#include "emulator/pixels/picture.h"

namespace v4l2emu::pixels {

class StageCache {
 public:
  // Finds the picture's stages and forgets all others. Returns a number, never 0, that stays the
  // same for as long as the picture does.
  absl::StatusOr<uint64_t> Plan(const Picture& picture);

  // Draws what is new in the picture last planned, which must still exist.
  Image Draw(ImagePool& pool);

  uint64_t stages_drawn() const { return stages_drawn_; }

 private:
  struct Stage {
    uint64_t id = 0;
    bool planned = false;
    Image image;
    // Holds the scene or frame whose address is in the key, so that no other can take the address.
    std::shared_ptr<const void> source;
  };
  using Painter = std::function<Image(ImagePool&)>;
  struct Step {
    Stage* stage;
    Painter paint;
  };

  // Null if the picture nests too deeply.
  Stage* Add(const Picture& picture, int depth);
  Stage* Add(const abi::Format& format, const Exposure& exposure, int depth);
  Stage* Add(const abi::Format& format, const Composition& composition, int depth);
  Stage* Add(const abi::Format& format, const Stored& stored, int depth);
  Stage* Add(const abi::Format& format, const Bytes& bytes, int depth);
  Stage* Find(std::string key, Painter paint, std::shared_ptr<const void> source = nullptr);

  // By a key that holds all that the stage's image depends on, with its inputs as their ids.
  std::unordered_map<std::string, Stage> stages_;
  std::unordered_map<const Picture*, Stage*> visited_;
  std::vector<Step> steps_;  // Inputs come before their users.
  Stage* root_ = nullptr;
  uint64_t last_id_ = 0;
  uint64_t stages_drawn_ = 0;
};

}  // namespace v4l2emu::pixels
