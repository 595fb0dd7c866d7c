#include "emulator/board/expand.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/escaping.h"
#include "emulator/board/built_in.h"
#include "emulator/board/contains.h"
#include "emulator/board/limits.h"
#include "emulator/board/merge.h"
#include "emulator/board/swap_sensor.h"
#include "emulator/board/text.h"
#include "emulator/pixels/scene.h"
#include "proto/board.pb.h"

namespace v4l2emu::board {
namespace {

namespace fs = std::filesystem;

enum class Schema { kBoard, kEntity };

constexpr const char* kExtension = ".textproto";

bool IsFile(const fs::path& path) {
  std::error_code error;
  return fs::is_regular_file(path, error);
}

bool Same(const File& a, const File& b) {
  std::error_code error;
  if (a.built_in || b.built_in) return a.built_in == b.built_in && a.name == b.name;
  return fs::equivalent(a.name, b.name, error);
}

// Where a file that `user` names may lie, in the order of the search.
std::vector<fs::path> Candidates(const File& user, const std::string& name, Schema schema) {
  if (user.built_in) return {};
  const fs::path folder = fs::path(user.name).parent_path();
  const std::string file = name.ends_with(kExtension) ? name : name + kExtension;
  if (schema == Schema::kBoard) return {folder / file, folder / name};
  return {folder / file, folder / "parts" / file};
}

std::vector<std::string> Choices(const File& user, Schema schema) {
  std::vector<std::string> names =
      NamesIn(schema == Schema::kBoard ? BuiltInBoards() : BuiltInParts());
  for (const fs::path& candidate : Candidates(user, kExtension, schema)) {
    std::error_code error;
    fs::directory_iterator entry(fs::path(".") / candidate.parent_path(), error);
    for (; !error && entry != fs::directory_iterator(); entry.increment(error)) {
      const fs::path& path = entry->path();
      if (path.extension() == kExtension && !Same({path}, user)) names.push_back(path.stem());
    }
  }
  return names;
}

class Expander {
 public:
  Expander(const Options& options, Faults& faults) : options_(options), faults_(faults) {}

  std::optional<Node> Read(const File& file, Schema schema) {
    const Place start = {faults_.AddFile(file.name)};
    std::optional<Node> tree = text::ReadTree(
        file.text, start.file,
        schema == Schema::kBoard ? *proto::Board::descriptor() : *proto::Entity::descriptor(),
        faults_);
    if (!tree) return std::nullopt;
    open_.push_back(&file);
    const bool complete = schema == Schema::kBoard ? ExpandBoard(*tree) : ExpandPart(*tree);
    open_.pop_back();
    return complete ? std::move(tree) : std::nullopt;
  }

 private:
  const File& current() const { return *open_.back(); }

  bool ExpandBoard(Node& board) {
    const Field field(board, faults_);
    if (field["version"].Unsigned(kVersion, 1) > kVersion) {
      // What a later format means by its fields cannot be known, so the other faults are dropped.
      faults_.Clear();
      field["version"].Fault(
          "the file has format version %d, but this v4l2-emu reads only up to %d",
          field["version"].Unsigned(0), kVersion);
      return false;
    }
    ExpandEntities(board);
    for (Node& companion : board.fields) {
      if (companion.name != "companion") continue;
      const auto* schema = companion.schema;
      if (!ExpandBoard(companion)) return false;
      companion.name = "companion";
      companion.schema = schema;
    }
    std::optional<Node> base = Node{};
    if (field["base"]) base = Include(field["base"], Schema::kBoard);
    if (!base) return false;
    Change(*base, std::move(board));
    board = std::move(*base);
    std::optional<Node> convenience = TakeConvenience(board);
    for (Node& entity : board.fields) AddConvenience(entity);
    if (!convenience) return true;
    ExpandEntities(*convenience);
    Change(board, *std::move(convenience));
    for (Node& entity : board.fields) AddConvenience(entity);
    return true;
  }

  void ExpandEntities(Node& board) {
    for (Node& entity : board.fields) {
      if (entity.name == "entity") ExpandEntity(entity);
    }
  }

  bool ExpandPart(Node& part) {
    if (!ExpandEntity(part)) return false;
    AddConvenience(part);
    return true;
  }

  // Each file's conveniences are settled before another file builds on it, so that one has the last
  // word.
  std::optional<Node> TakeConvenience(Node& message) {
    const auto found = std::ranges::find(message.fields, "convenience", &Node::name);
    if (found == message.fields.end()) return std::nullopt;
    Node convenience = std::move(*found);
    message.fields.erase(found);
    const size_t before = faults_.count();
    Field(convenience, faults_)
        .Forbid({"version", "base", "part", "replaces", "convenience", "companion"},
                "in a convenience");
    if (options_.strict || faults_.count() != before) return std::nullopt;
    convenience.place = message.place;
    return convenience;
  }

  void AddConvenience(Node& entity) {
    std::optional<Node> convenience = TakeConvenience(entity);
    if (!convenience) return;
    ExpandEntity(*convenience);
    Merge(entity, *std::move(convenience), faults_);
  }

  void Change(Node& base, Node changes) {
    Replace(base, changes);
    Merge(base, std::move(changes), faults_);
  }

  // Moves the entities that have `replaces` from the board into its base.
  void Replace(Node& base, Node& board) {
    for (Node& entity : board.fields) {
      const Field replaces = Field(entity, faults_)["replaces"];
      const std::optional<std::string> name = replaces.Text();
      if (!name) continue;
      std::vector<std::string> names;
      Node* old = nullptr;
      for (Node& candidate : base.fields) {
        if (candidate.name != "entity") continue;
        names.push_back(candidate.TextOf("name"));
        if (old == nullptr && names.back() == *name) old = &candidate;
      }
      if (old != nullptr) {
        ReplaceEntity(base, *old, entity);
      } else {
        replaces.Fault("no base board has an entity %s%s", Quoted(*name), Suggestion(*name, names));
      }
    }
    std::erase_if(board.fields, [](const Node& node) { return node.Find("replaces") != nullptr; });
  }

  bool ExpandEntity(Node& entity) {
    for (Node& field : entity.fields) {
      if (field.name == "scene") ResolveScene(field);
    }
    const Field name = Field(entity, faults_)["part"];
    if (!name) return true;
    std::optional<Node> part = Include(name, Schema::kEntity);
    if (!part) return false;
    Field(*part, faults_).Forbid({"replaces"}, "in a part");
    std::erase_if(entity.fields, [](const Node& node) { return node.name == "part"; });
    part->name = entity.name;
    part->schema = entity.schema;
    Merge(*part, std::move(entity), faults_);
    entity = std::move(*part);
    return true;
  }

  void ResolveScene(Node& scene) {
    const Field field(scene, faults_);
    const std::optional<std::string> name = field.Text();
    if (!name || pixels::IsBuiltInScene(*name)) return;
    const fs::path path = fs::path(current().name).parent_path() / *name;
    std::error_code error;
    if (current().built_in || !fs::exists(path, error)) {
      field.Fault("the scene is not \"bars\", \"scroll\" or \"chart\", and there is no file %s",
                  Quoted(path.native()));
    } else if (!IsFile(path) && !fs::is_fifo(path, error)) {
      field.Fault("scene %s: not a regular file or a pipe", Quoted(path.native()));
    }
    scene.value = path.native();
  }

  std::optional<Node> Include(const Field& field, Schema schema) {
    const std::optional<std::string> name = field.Text();
    const std::optional<File> file = name ? Locate(field, *name, schema) : std::nullopt;
    if (!file) return std::nullopt;
    included_bytes_ += file->text.size();
    std::string chain;
    for (const File* user : open_) {
      if (!chain.empty() || Same(*user, *file)) chain += user->name + " -> ";
    }
    if (!chain.empty()) {
      field.Fault("the files include each other: %s%s", chain, file->name);
    } else if (open_.size() > kMaxIncludeDepth) {
      field.Fault("files include others deeper than the limit of %d", kMaxIncludeDepth);
    } else if (included_bytes_ > kMaxIncludedBytes) {
      field.Fault("the board's parts come to more than the limit of %d MiB",
                  kMaxIncludedBytes >> 20);
    } else {
      return Read(*file, schema);
    }
    return std::nullopt;
  }

  std::optional<File> Locate(const Field& field, const std::string& name, Schema schema) {
    const bool board = schema == Schema::kBoard;
    std::optional<File> built_in;
    for (const BuiltIn& file : board ? BuiltInBoards() : BuiltInParts()) {
      if (file.name != Lower(name)) continue;
      built_in = {std::string(board ? "" : "parts/").append(file.name), std::string(file.text),
                  true};
    }
    for (const fs::path& path : Candidates(current(), name, schema)) {
      // A file may build on the built-in one of its own name.
      if (!IsFile(path) || (built_in && Same({path}, current()))) continue;
      absl::StatusOr<std::string> text = ReadFile(path);
      if (text.ok()) text = Decode(*text, path);
      if (text.ok()) return File{path, *std::move(text)};
      field.Fault("%s", text.status().message());
      return std::nullopt;
    }
    if (!built_in) {
      field.Fault("there is no %s %s, built in or beside this file%s", board ? "board" : "part",
                  Quoted(name), Suggestion(name, Choices(current(), schema)));
    }
    return built_in;
  }

  const Options& options_;
  Faults& faults_;
  std::vector<const File*> open_;
  size_t included_bytes_ = 0;
};

}  // namespace

std::optional<Node> Expand(const File& file, const Options& options, Faults& faults) {
  Expander expander(options, faults);
  std::optional<Node> board = expander.Read(file, Schema::kBoard);
  if (!board || options.sensor.empty() || faults.count() != 0) return board;
  // As with boards, a built-in name comes before a file.
  const bool built_in = Contains(NamesIn(BuiltInParts()), Lower(options.sensor));
  std::optional<Node> choice = expander.Read(
      {"--sensor", "entity { part: \"" + absl::CEscape(options.sensor) + "\" }", built_in},
      Schema::kBoard);
  if (choice && faults.count() == 0)
    SwapSensor(*board, std::move(choice->fields.at(0)), options.sensor, faults);
  return faults.count() == 0 ? std::move(board) : std::nullopt;
}

}  // namespace v4l2emu::board
