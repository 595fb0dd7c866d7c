// Decodes each scene file once. Files are known by their content, not by their name, so a copy is
// the same scene and a file that has changed is another.
#pragma once

#include <cstddef>
#include <list>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "emulator/pixels/scene_formats.h"

namespace v4l2emu::pixels {

class SceneCache {
 public:
  // Of the scenes that nobody else holds, it keeps the latest `idle_bytes`.
  explicit SceneCache(size_t idle_bytes) : idle_bytes_(idle_bytes) {}

  // Any thread may call this.
  absl::StatusOr<std::shared_ptr<const Scene>> Get(std::string file);

 private:
  struct Entry {
    size_t file_size = 0;
    size_t file_hash = 0;
    std::shared_ptr<const RecordedScene> scene;
  };

  void DropIdle();

  const size_t idle_bytes_;
  std::mutex mutex_;
  std::list<Entry> entries_;  // The latest first.
};

}  // namespace v4l2emu::pixels
