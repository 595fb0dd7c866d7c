#include "emulator/ctl/scenario_file.h"

#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/text_format.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "emulator/board/text.h"
#include "emulator/ctl/status_macros.h"
#include "emulator/pixels/scene.h"

namespace v4l2emu::ctl {
namespace {

using google::protobuf::TextFormat;

constexpr uint32_t kFormatVersion = 1;
constexpr size_t kMaxSceneBytes = size_t{256} << 20;

std::string Origin(const std::string& path, int line, int column) {
  return absl::StrCat(path, ":", line + 1, ":", column + 1);
}

// Protobuf's words for an unknown field become a board's, which suggest the right one.
std::string Reworded(const std::string& message) {
  const std::vector<std::string> parts = absl::StrSplit(message, '"');
  if (parts.size() != 5 || parts[2] != " has no field named ") return message;
  const auto* type =
      google::protobuf::DescriptorPool::generated_pool()->FindMessageTypeByName(parts[1]);
  return type != nullptr ? text::UnknownField(parts[3], *type) : message;
}

class FirstError : public google::protobuf::io::ErrorCollector {
 public:
  explicit FirstError(const std::string& path) : path_(path) {}

  void AddError(int line, int column, const std::string& message) override {
    if (text_.empty()) text_ = absl::StrCat(Origin(path_, line, column), ": ", Reworded(message));
  }
  const std::string& text() const { return text_; }

 private:
  const std::string& path_;
  std::string text_;
};

}  // namespace

absl::StatusOr<proto::ctl::Scenario> ReadScenario(const std::string& path) {
  TAKE_OR_RETURN(const std::string bytes, board::ReadFile(path));
  TAKE_OR_RETURN(const std::string text, board::Decode(bytes, path));
  FirstError error(path);
  TextFormat::ParseInfoTree places;
  TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  parser.WriteLocationsTo(&places);
  proto::ctl::Scenario scenario;
  if (!parser.ParseFromString(text, &scenario)) return absl::InvalidArgumentError(error.text());

  const auto origin = [&](const char* field, int index) {
    const TextFormat::ParseLocation at =
        places.GetLocation(scenario.GetDescriptor()->FindFieldByName(field), index);
    return at.line < 0 ? path : Origin(path, at.line, at.column);
  };
  if (scenario.version() > kFormatVersion) {
    return absl::InvalidArgumentError(absl::StrCat(
        origin("version", -1), ": this program reads scenarios up to version ", kFormatVersion));
  }
  for (int i = 0; i < scenario.step_size(); ++i) {
    proto::ctl::Step& step = *scenario.mutable_step(i);
    step.set_origin(origin("step", i));
    if (!step.action().has_scene()) continue;
    const absl::Status status =
        EmbedScene(*step.mutable_action()->mutable_scene(), path.substr(0, path.rfind('/') + 1));
    if (!status.ok())
      return absl::InvalidArgumentError(absl::StrCat(step.origin(), ": ", status.message()));
  }
  return scenario;
}

absl::Status EmbedScene(proto::ctl::Scene& scene, const std::string& directory) {
  const std::string& name = scene.scene();
  if (pixels::IsBuiltInScene(name) || scene.has_content()) return absl::OkStatus();
  absl::StatusOr<std::string> content =
      board::ReadFile(name.starts_with('/') ? name : directory + name, kMaxSceneBytes);
  if (!content.ok()) {
    return absl::NotFoundError(
        absl::StrCat(content.status().message(), "; a scene is bars, scroll or a file"));
  }
  scene.set_content(*std::move(content));
  return absl::OkStatus();
}

}  // namespace v4l2emu::ctl
