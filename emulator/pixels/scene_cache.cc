#include "emulator/pixels/scene_cache.h"

#include <algorithm>
#include <utility>

namespace v4l2emu::pixels {

absl::StatusOr<std::shared_ptr<const Scene>> SceneCache::Get(std::string file) {
  const size_t size = file.size();
  const size_t hash = std::hash<std::string>()(file);
  const std::lock_guard lock(mutex_);
  const auto known = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
    return entry.file_size == size && entry.file_hash == hash;
  });
  if (known != entries_.end()) {
    entries_.splice(entries_.begin(), entries_, known);
  } else {
    ImagePool pool;
    absl::StatusOr<std::shared_ptr<const RecordedScene>> scene = ParseScene(std::move(file), pool);
    if (!scene.ok()) return scene.status();
    entries_.push_front({size, hash, *std::move(scene)});
  }
  std::shared_ptr<const Scene> scene = entries_.front().scene;
  DropIdle();
  return scene;
}

void SceneCache::DropIdle() {
  // Each counts for a page at least, which bounds the length of the list too.
  constexpr size_t kLeastBytes = 4096;
  size_t idle = 0;
  entries_.remove_if([&](const Entry& entry) {
    if (entry.scene.use_count() > 1) return false;
    idle += std::max(entry.scene->bytes(), kLeastBytes);
    return idle > idle_bytes_;
  });
}

}  // namespace v4l2emu::pixels
