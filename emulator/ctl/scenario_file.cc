#include "emulator/ctl/scenario_file.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "emulator/ctl/scenes.h"
#include "emulator/text/field.h"
#include "emulator/text/syntax.h"
#include "emulator/text/text.h"

namespace v4l2emu::ctl {
namespace {

constexpr uint32_t kFormatVersion = 1;

// Reads each scene file of a scenario once, however many steps name it.
class SceneFiles {
 public:
  explicit SceneFiles(std::string directory) : directory_(std::move(directory)) {}

  absl::Status Embed(proto::ctl::Scene& scene) {
    if (scene.has_content()) {
      // The name now stands for this content, so a later step needs the file's again.
      read_.erase(scene.scene());
      return absl::OkStatus();
    }
    const auto [outcome, first] = read_.try_emplace(scene.scene());
    if (first) outcome->second = EmbedScene(scene, directory_);
    return outcome->second;
  }

 private:
  std::string directory_;
  std::map<std::string, absl::Status> read_;
};

// `files` is null to leave scenes as names.
void ReadSteps(const text::Node& tree, SceneFiles* files, text::Faults& faults,
               proto::ctl::Scenario& scenario) {
  if (text::Field(tree, faults)["version"].Unsigned(kFormatVersion) > kFormatVersion) {
    // What a later format means by its fields cannot be known, so the other faults are dropped.
    faults.Clear();
    faults.Add(tree.Find("version")->name_place,
               absl::StrCat("this program reads scenarios up to version ", kFormatVersion));
    return;
  }
  if (tree.fields.empty() && faults.count() == 0)
    faults.Warn(tree.place, "the scenario has no steps");
  for (const text::Node& node : tree.fields) {
    if (node.name != "step") continue;
    proto::ctl::Step step;
    text::FillMessage(node, step);
    step.set_origin(faults.Describe(node.place));
    if (files != nullptr && node.sound && step.action().has_scene()) {
      const absl::Status status = files->Embed(*step.mutable_action()->mutable_scene());
      if (!status.ok()) {
        faults.Add(node.place, std::string(status.message()));
        continue;
      }
    }
    if (node.sound) *scenario.add_step() = std::move(step);
  }
}

ScenarioFile ReadText(std::string_view bytes, const std::string& path, SceneFiles* files) {
  ScenarioFile file = {path};
  const absl::StatusOr<std::string> decoded = text::Decode(bytes, path);
  file.faults = decoded.status();
  if (!decoded.ok()) return file;
  text::Faults faults;
  // Scripts write a step for each frame, so only the file's size limits their number.
  const std::optional<text::Node> tree = text::ReadTree(
      *decoded, faults.AddFile(path), *proto::ctl::Scenario::descriptor(), faults, SIZE_MAX);
  if (tree) ReadSteps(*tree, files, faults, file.scenario);
  file.faults = faults.ToStatus();
  if (file.faults.ok()) file.warnings = faults.Warnings();
  return file;
}

// The lines of two reports about one file, in its order.
std::string Interleaved(const std::string& path, const absl::Status& a, const absl::Status& b) {
  std::vector<std::string> lines =
      absl::StrSplit(absl::StrCat(a.message(), "\n", b.message()), '\n');
  const std::string prefix = path + ":";
  const auto number = [&prefix](const std::string& line) {
    const uint64_t found =
        line.starts_with(prefix) ? std::strtoul(&line[prefix.size()], nullptr, 10) : 0;
    return found != 0 ? found : UINT64_MAX;
  };
  std::stable_sort(lines.begin(), lines.end(), [&](const std::string& x, const std::string& y) {
    return number(x) < number(y);
  });
  return absl::StrJoin(lines, "\n");
}

}  // namespace

ScenarioFile ReadScenario(const std::string& path) {
  const absl::StatusOr<std::string> bytes = text::ReadFile(path);
  if (!bytes.ok()) return {.path = path, .faults = bytes.status()};
  SceneFiles files(path.substr(0, path.rfind('/') + 1));
  return ReadText(*bytes, path, &files);
}

ScenarioFile ParseScenario(std::string_view bytes, const std::string& path) {
  return ReadText(bytes, path, nullptr);
}

absl::Status Submit(ScenarioFile file, proto::ctl::Request request,
                    const std::function<absl::Status(proto::ctl::Request&)>& ask) {
  if (!file.faults.ok() && file.scenario.step().empty()) return file.faults;
  if (file.faults.ok()) {
    *request.mutable_scenario() = std::move(file.scenario);
    return ask(request);
  }
  *request.mutable_check_scenario() = std::move(file.scenario);
  const absl::Status more = ask(request);
  if (more.ok()) return file.faults;
  return absl::InvalidArgumentError(Interleaved(file.path, file.faults, more));
}

}  // namespace v4l2emu::ctl
