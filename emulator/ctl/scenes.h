// The scene files of a request: read by the client, and decoded apart from the device's thread.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace v4l2emu::pixels {
class Scene;
}

namespace v4l2emu::proto::ctl {
class Request;
class Scene;
}  // namespace v4l2emu::proto::ctl

namespace v4l2emu::ctl {

// Fills in the content of a scene that is a file. A relative path starts at `directory`.
absl::Status EmbedScene(proto::ctl::Scene& scene, const std::string& directory = "");

bool CarriesSceneFiles(const proto::ctl::Request& request);

class Scenes {
 public:
  using SceneOr = absl::StatusOr<std::shared_ptr<const pixels::Scene>>;

  // Takes the files out of `request`, which must then stay as and where it is. This can take
  // seconds, and touches no device.
  static Scenes Decode(proto::ctl::Request& request);

  // A built-in scene, or what became of a file of the request. This decodes nothing.
  SceneOr Find(const proto::ctl::Scene& scene) const;

 private:
  std::map<const proto::ctl::Scene*, SceneOr> decoded_;
};

}  // namespace v4l2emu::ctl
