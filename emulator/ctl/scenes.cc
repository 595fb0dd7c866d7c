#include "emulator/ctl/scenes.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/ctl/status_macros.h"
#include "emulator/pixels/scene.h"
#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {

absl::Status EmbedScene(proto::ctl::Scene& scene, const std::string& directory) {
  const std::string& name = scene.scene();
  if (pixels::IsBuiltInScene(name) || scene.has_content()) return absl::OkStatus();
  TAKE_OR_RETURN(std::string content,
                 pixels::ReadSceneFile(name.starts_with('/') ? name : directory + name));
  scene.set_content(std::move(content));
  return absl::OkStatus();
}

bool CarriesSceneFiles(const proto::ctl::Request& request) {
  const auto& steps =
      (request.has_scenario() ? request.scenario() : request.check_scenario()).step();
  return request.action().scene().has_content() ||
         std::any_of(steps.begin(), steps.end(), [](const proto::ctl::Step& step) {
           return step.action().scene().has_content();
         });
}

Scenes Scenes::Decode(proto::ctl::Request& request) {
  Scenes scenes;
  std::map<std::string, SceneOr> by_name;
  const auto take = [&](proto::ctl::Scene& scene) {
    if (pixels::IsBuiltInScene(scene.scene())) return;
    if (scene.has_content()) {
      by_name[scene.scene()] =
          pixels::DecodeScene(std::move(*scene.mutable_content()), scene.scene());
    }
    if (const auto found = by_name.find(scene.scene()); found != by_name.end()) {
      scenes.decoded_.emplace(&scene, found->second);
    }
  };
  if (request.action().has_scene()) take(*request.mutable_action()->mutable_scene());
  if (!request.has_scenario() && !request.has_check_scenario()) return scenes;
  proto::ctl::Scenario& scenario =
      request.has_scenario() ? *request.mutable_scenario() : *request.mutable_check_scenario();
  for (proto::ctl::Step& step : *scenario.mutable_step()) {
    if (step.action().has_scene()) take(*step.mutable_action()->mutable_scene());
  }
  return scenes;
}

Scenes::SceneOr Scenes::Find(const proto::ctl::Scene& scene) const {
  if (pixels::IsBuiltInScene(scene.scene())) return pixels::LoadScene(scene.scene());
  if (const auto found = decoded_.find(&scene); found != decoded_.end()) return found->second;
  return absl::NotFoundError(
      absl::StrCat("\"", scene.scene(), "\" is no built-in scene, and came without its content"));
}

}  // namespace v4l2emu::ctl
