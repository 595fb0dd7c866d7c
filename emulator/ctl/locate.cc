#include "emulator/ctl/locate.h"

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "emulator/abi/names.h"
#include "emulator/board/text.h"
#include "emulator/ioctl/table.h"

namespace v4l2emu::ctl {
namespace {

constexpr char kMedia[] = "media";

absl::Status Unknown(const char* noun, const std::string& name,
                     const std::vector<std::string>& choices) {
  return absl::NotFoundError(
      absl::StrCat("there is no ", noun, " \"", name, "\"", board::Suggestion(name, choices)));
}

absl::Status IsNot(const std::string& name, const char* what) {
  return absl::InvalidArgumentError(absl::StrCat("\"", name, "\" ", what));
}

}  // namespace

Place Place::Of(const host::Node& node) {
  return node.kind == host::NodeKind::kMedia ? Place{node.board} : Place{node.board, node.entity};
}

absl::StatusOr<Locator> Locator::Create(ioctl::Emulator& emulator, const std::string& board) {
  std::vector<size_t> boards;
  for (size_t i = 0; i < emulator.boards().size(); ++i) {
    if (board.empty() || board == emulator.boards()[i].name || board == std::to_string(i))
      boards.push_back(i);
  }
  if (boards.empty()) return Unknown("running board", board, board::NamesIn(emulator.boards()));
  return Locator(emulator, std::move(boards));
}

absl::StatusOr<Place> Locator::Find(const std::string& name) const {
  if (name.empty()) return absl::InvalidArgumentError("`entity` is missing");
  std::vector<Place> found;
  std::vector<std::string> choices = {kMedia};
  for (const size_t board : boards_) {
    for (const host::Node& node : emulator_->NodesOf(board)) {
      if (name == node.name || name == "/dev/" + node.name) return Place::Of(node);
    }
    if (name == kMedia) found.push_back({board});
    const std::vector<board::Entity>& entities = emulator_->boards()[board].entities;
    for (size_t i = 0; i < entities.size(); ++i) {
      if (entities[i].name == name) found.push_back({board, i});
      choices.push_back(entities[i].name);
    }
  }
  if (found.empty()) return Unknown("entity", name, choices);
  if (found.size() > 1) return IsNot(name, "names several entities; give its node or its board");
  return found.front();
}

absl::StatusOr<Place> Locator::FindNode(const std::string& name) const {
  absl::StatusOr<Place> place = Find(name);
  if (place.ok() && place->entity && !spec(*place).has_node) return IsNot(name, "has no node");
  return place;
}

absl::StatusOr<Place> Locator::FindVideo(const std::string& name) const {
  absl::StatusOr<Place> place = FindNode(name);
  if (place.ok() && (!place->entity || !spec(*place).video))
    return IsNot(name, "is not a video node");
  return place;
}

absl::StatusOr<Place> Locator::FindEntity(const std::string& name) const {
  absl::StatusOr<Place> place = Find(name);
  if (place.ok() && !place->entity) return IsNot(name, "is the media node, not an entity");
  return place;
}

absl::StatusOr<std::string> FindOperation(const std::string& name, const Locator& locator,
                                          Place place) {
  const host::NodeKind kind = !place.entity               ? host::NodeKind::kMedia
                              : locator.spec(place).video ? host::NodeKind::kVideo
                                                          : host::NodeKind::kSubdev;
  std::vector<std::string> operations = ioctl::NamesFor(kind);
  if (kind == host::NodeKind::kVideo) operations.insert(operations.end(), {"read", "write"});

  // On a sub-device S_FMT can only mean SUBDEV_S_FMT.
  const auto bare = [](std::string_view text) {
    text = ioctl::ShortName(text);
    constexpr std::string_view kSubdev = "SUBDEV_";
    return text.substr(text.starts_with(kSubdev) ? kSubdev.size() : 0);
  };
  const std::string wanted = absl::AsciiStrToUpper(name);
  std::vector<std::string> choices;
  for (const std::string& operation : operations) {
    if (bare(absl::AsciiStrToUpper(operation)) == bare(wanted)) return operation;
    choices.emplace_back(ioctl::ShortName(operation));
  }
  const std::string hint = board::Suggestion(name, choices);
  return absl::NotFoundError(absl::StrCat(
      place.entity ? "\"" + locator.spec(place).name + "\"" : "the media node", " has no ioctl \"",
      name, "\"",
      hint.empty() ? "; only ioctls, and a video node's read and write, can be named" : hint));
}

absl::StatusOr<int> FindErrno(const std::string& name) {
  constexpr int kLargest = 511;  // FUSE takes none above it.
  if (const std::optional<uint32_t> known = abi::kErrors.Find(name))
    return static_cast<int>(*known);
  int number = 0;
  const bool numeric = absl::SimpleAtoi(name, &number);
  if (number == ENOSYS || absl::AsciiStrToUpper(name) == "ENOSYS") {
    return absl::InvalidArgumentError(
        "ENOSYS cannot be injected: CUSE would hide it from the client");
  }
  if (numeric && number > 0 && number <= kLargest) return number;
  return Unknown("errno", name, board::NamesIn(abi::kErrors.entries()));
}

}  // namespace v4l2emu::ctl
