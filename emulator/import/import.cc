#include "emulator/import/import.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "emulator/board/text.h"
#include "emulator/import/control_list.h"
#include "emulator/import/dump.h"
#include "emulator/import/model.h"
#include "emulator/import/scanner.h"

namespace v4l2emu::importer {
namespace {

constexpr size_t kMostNotes = 200;

// The user never sees `text`, so each fault is followed by the line that it is about.
std::string WithLines(const absl::Status& faults, const std::string& file_name,
                      const std::string& text) {
  const std::vector<absl::string_view> lines = absl::StrSplit(text, '\n');
  std::vector<std::string> shown;
  for (absl::string_view fault : absl::StrSplit(faults.message(), '\n')) {
    shown.emplace_back(fault);
    size_t line = 0;
    if (absl::ConsumePrefix(&fault, file_name + ":") &&
        absl::SimpleAtoi(fault.substr(0, fault.find(':')), &line) && line - 1 < lines.size()) {
      shown.push_back(absl::StrCat("    ", absl::StripLeadingAsciiWhitespace(lines[line - 1])));
    }
  }
  return absl::StrJoin(shown, "\n");
}

absl::Status AddControls(const ControlList& list, Snapshot& snapshot) {
  const absl::StatusOr<std::string> text = board::Decode(list.file.text, list.file.name);
  if (!text.ok()) return text.status();
  for (SeenEntity& entity : snapshot.entities) {
    const bool by_node = entity.node == list.entity || "/dev/" + entity.node == list.entity;
    if (entity.name != list.entity && (entity.node.empty() || !by_node)) continue;
    entity.controls = ReadControlList(*text, snapshot.notes);
    if (!entity.controls.empty()) return absl::OkStatus();
    return absl::InvalidArgumentError(
        list.file.name +
        ":1:1: this is not the output of `v4l2-ctl --list-ctrls-menus`: it has no usable line like "
        "\"exposure 0x00980911 (int) : min=4 ...\"");
  }
  return absl::NotFoundError(
      absl::StrCat("the dump has no entity ", board::Quoted(list.entity),
                   board::Suggestion(list.entity, board::NamesIn(snapshot.entities))));
}

void MarkAssumptions(DraftEntity& entity) {
  const std::vector<board::Pad>& pads = entity.spec.pads;
  if (!entity.part.empty()) return;
  if (entity.spec.video) {
    entity.comments.emplace_back("Assumed: the format, and that it takes any other.");
  } else if (std::any_of(pads.begin(), pads.end(),
                         [](const board::Pad& pad) { return pad.has_format; })) {
    entity.comments.emplace_back("Assumed: the pads have no limits.");
  } else if (pads.empty() && entity.spec.controls.empty()) {
    entity.comments.emplace_back("Assumed: it has the controls that are usual for its kind.");
  }
}

// A broken board may quote a dump in a comment, and its own faults are then the ones to report.
bool IsDump(const board::File& file) {
  const absl::StatusOr<std::string> text = board::Decode(file.text, file.name);
  if (!text.ok()) return false;
  for (size_t at = text->find("entity"); at != std::string::npos;
       at = text->find("entity", at + 1)) {
    if (Scanner(std::string_view(*text).substr(at)).Take("entity { name")) return false;
  }
  return HasEntityHead(*text);
}

}  // namespace

absl::StatusOr<Imported> Import(const board::File& dump, std::span<const ControlList> controls) {
  const absl::StatusOr<std::string> text = board::Decode(dump.text, dump.name);
  if (!text.ok()) return text.status();
  absl::StatusOr<Snapshot> snapshot = ReadDump(*text, dump.name);
  if (!snapshot.ok()) return snapshot.status();
  for (const ControlList& list : controls) {
    if (absl::Status status = AddControls(list, *snapshot); !status.ok()) return status;
  }
  Draft draft = Model(*snapshot);
  UseParts(*snapshot, draft);
  draft.description = "imported from the output of media-ctl -p";
  draft.comments = {
      "A dump shows a device's graph and state, but not its limits. `id`, `node`, `route`, `start` "
      "and the links are as in the dump.",
      "",
      "Where the dump is silent, the board is permissive. A source follows its sink, and can then "
      "be set to anything (`code: \"any\" scale {}`). A sub-device of the subtype \"Unknown\" is a "
      "`vid_if_bridge`."};
  for (DraftEntity& entity : draft.entities) {
    MarkAssumptions(entity);
    if (entity.spec.sensor && entity.part.empty()) ModelUnknownSensor(entity);
  }
  return Finish(std::move(draft), dump.name);
}

absl::StatusOr<Imported> Finish(Draft draft, const std::string& file_name) {
  std::set<std::string> said;
  std::erase_if(draft.notes,
                [&said](const std::string& note) { return !said.insert(note).second; });
  if (draft.notes.size() > kMostNotes) {
    draft.notes[kMostNotes - 1] =
        absl::StrFormat("and %d more", draft.notes.size() - kMostNotes + 1);
    draft.notes.resize(kMostNotes);
  }
  std::string text = Write(draft);
  // As a built-in file, so that it finds the built-in parts whatever lies beside the dump.
  absl::StatusOr<board::Board> board = board::Parse({file_name, text, true});
  if (!board.ok()) {
    return absl::InvalidArgumentError(absl::StrCat(
        file_name,
        ": no board can describe this device; the one written for it has these faults:\n",
        WithLines(board.status(), file_name, text)));
  }
  return Imported{std::move(text), *std::move(board), std::move(draft.notes)};
}

absl::StatusOr<Imported> LoadBoardOrDump(const std::string& name_or_path,
                                         const board::Options& options) {
  absl::StatusOr<board::File> file = board::Find(name_or_path);
  if (!file.ok()) return file.status();
  absl::StatusOr<board::Board> board = board::Parse(*file, options);
  if (board.ok()) return Imported{std::move(file->text), *std::move(board)};
  if (!IsDump(*file)) return board.status();
  absl::StatusOr<Imported> imported = Import(*file);
  if (!imported.ok()) return imported;
  // The options act on the parts that the dump's board names.
  board = board::Parse({file->name, imported->text, true}, options);
  if (!board.ok()) return board.status();
  imported->board = *std::move(board);
  return imported;
}

}  // namespace v4l2emu::importer
