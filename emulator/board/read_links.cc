#include <linux/media.h>

#include <algorithm>
#include <numeric>

#include "absl/strings/str_join.h"
#include "emulator/board/limits.h"
#include "emulator/board/notation.h"
#include "emulator/board/read.h"
#include "emulator/board/text.h"

namespace v4l2emu::board {
namespace {

std::vector<size_t> Matches(const Board& board, std::string_view name) {
  const std::optional<uint32_t> id =
      name.starts_with('#') ? ParseNumber(name.substr(1)) : std::nullopt;
  std::vector<size_t> matches;
  for (size_t i = 0; i < board.entities.size(); ++i) {
    if (id ? board.entities[i].id == *id : board.entities[i].name == name) matches.push_back(i);
  }
  return matches;
}

std::optional<size_t> FindEntity(const Field& field, std::string_view name, const Board& board) {
  std::vector<size_t> matches = Matches(board, name);
  // media-ctl's own notation has quotes around the name.
  if (matches.empty() && name.size() > 2 && name.starts_with('"') && name.ends_with('"')) {
    name = name.substr(1, name.size() - 2);
    matches = Matches(board, name);
  }
  if (matches.empty()) {
    field.Fault("there is no entity %s%s", Quoted(name), Suggestion(name, NamesIn(board.entities)));
    return std::nullopt;
  }
  if (matches.size() > 1) {
    field.Fault("several entities are called %s; name one by its id, as in \"#%d\"", Quoted(name),
                board.entities[matches[0]].id);
    return std::nullopt;
  }
  return matches[0];
}

class LinkReader {
 public:
  LinkReader(const Field& field, Board& board)
      : entity_fields_(field.All("entity")), board_(board), feeds_(board.entities.size()) {}

  void Add(const Field& field) {
    const std::optional<PadRef> source = ReadEnd(field.Require("from"));
    const std::optional<PadRef> sink = ReadEnd(field.Require("to"));
    const uint32_t flags = ReadFlags(field);
    if (!source || !sink) return;
    const Link link = {*source, *sink, flags};
    if (!CheckEnds(field, link) || !CheckAgainstOthers(field, link) || !CheckLoop(field, link))
      return;
    board_.links.push_back(link);
    feeds_[source->entity].push_back(sink->entity);
  }

  // Kahn's algorithm.
  std::vector<size_t> Order() const {
    std::vector<size_t> waiting(feeds_.size());
    for (const Link& link : board_.links) ++waiting[link.sink.entity];
    std::vector<size_t> order;
    for (size_t i = 0; i < feeds_.size(); ++i) {
      if (waiting[i] == 0) order.push_back(i);
    }
    for (size_t done = 0; done < order.size(); ++done) {
      for (const size_t to : feeds_[order[done]]) {
        if (--waiting[to] == 0) order.push_back(to);
      }
    }
    return order;
  }

  // A frame comes to each sink pad by one of its links.
  void CheckPaths(std::span<const size_t> order) const {
    std::vector<size_t> paths(feeds_.size());
    for (const size_t entity : order) {
      std::vector<size_t> at_pads(board_.entities[entity].pads.size());
      for (const Link& link : board_.links) {
        if (link.sink.entity != entity) continue;
        at_pads[link.sink.pad] = std::max(at_pads[link.sink.pad], paths[link.source.entity]);
      }
      paths[entity] =
          std::max<size_t>(std::accumulate(at_pads.begin(), at_pads.end(), size_t{0}), 1);
      if (paths[entity] <= kMaxPaths) continue;
      return entity_fields_[entity].Fault("more than the limit of %d paths lead here", kMaxPaths);
    }
  }

 private:
  const Entity& EntityAt(PadRef ref) const { return board_.entities[ref.entity]; }
  const Pad& PadAt(PadRef ref) const { return EntityAt(ref).pads[ref.pad]; }
  std::string Name(PadRef ref) const {
    return absl::StrFormat("%s:%d", Quoted(EntityAt(ref).name), ref.pad);
  }

  std::optional<PadRef> ReadEnd(const Field& field) const {
    const std::optional<std::string> text = field.Text();
    if (!text) return std::nullopt;
    const size_t colon = text->rfind(':');
    const std::optional<uint32_t> pad =
        colon == std::string::npos ? std::nullopt : ParseNumber(text->substr(colon + 1));
    if (!pad) {
      field.Fault("%s is not a pad like \"Sensor:0\"", Quoted(*text));
      return std::nullopt;
    }
    const std::optional<size_t> index = FindEntity(field, text->substr(0, colon), board_);
    if (!index || entity_fields_[*index]["part"]) return std::nullopt;
    const Entity& entity = board_.entities[*index];
    if (*pad < entity.pads.size()) return PadRef{*index, *pad};
    field.Fault("%s has no pad %d; it has %d, numbered from 0", Quoted(entity.name), *pad,
                entity.pads.size());
    return std::nullopt;
  }

  static uint32_t ReadFlags(const Field& field) {
    uint32_t flags = field["enabled"].Flag(true) ? MEDIA_LNK_FL_ENABLED : 0;
    if (field["immutable"].Flag()) {
      if (flags == 0) field["enabled"].Fault("an immutable link is always enabled");
      if (field["dynamic"].Flag()) field["dynamic"].Fault("an immutable link cannot be dynamic");
      flags |= MEDIA_LNK_FL_IMMUTABLE;
    }
    return field["dynamic"].Flag() ? flags | MEDIA_LNK_FL_DYNAMIC : flags;
  }

  bool CheckEnds(const Field& field, const Link& link) const {
    const std::optional<Sensor>& sensor = EntityAt(link.sink).sensor;
    if (PadAt(link.source).sink && !PadAt(link.sink).sink) {
      field.Fault("the link is backwards: %s is a sink and %s a source", Name(link.source),
                  Name(link.sink));
    } else if (PadAt(link.source).sink) {
      field["from"].Fault("a link starts at a source, but %s is a sink", Name(link.source));
    } else if (!PadAt(link.sink).sink) {
      field["to"].Fault("a link ends at a sink, but %s is a source", Name(link.sink));
    } else if (sensor && sensor->embedded_lines != 0) {
      field["to"].Fault("%s is internal to the sensor, and takes no link", Name(link.sink));
    } else if (EntityAt(link.source).video && EntityAt(link.sink).video) {
      field.Fault("two video nodes need a sub-device between them");
    } else {
      return true;
    }
    return false;
  }

  bool CheckAgainstOthers(const Field& field, const Link& link) const {
    for (const Link& other : board_.links) {
      if (other.sink.entity != link.sink.entity) continue;
      if (other.source == link.source && other.sink == link.sink) {
        field.Fault("there already is a link from %s to %s", Name(link.source), Name(link.sink));
        return false;
      }
      if (EntityAt(link.sink).mux && (link.flags & other.flags & MEDIA_LNK_FL_ENABLED) != 0) {
        field.Fault("a mux takes one enabled link, and has one from %s; add `enabled: false`",
                    Name(other.source));
        return false;
      }
    }
    return true;
  }

  bool CheckLoop(const Field& field, const Link& link) const {
    std::vector<size_t> came_from(feeds_.size(), SIZE_MAX);
    std::vector<size_t> reached = {link.sink.entity};
    for (size_t done = 0; done < reached.size(); ++done) {
      for (const size_t next : feeds_[reached[done]]) {
        if (came_from[next] != SIZE_MAX) continue;
        came_from[next] = reached[done];
        reached.push_back(next);
      }
    }
    if (!Contains(reached, link.source.entity)) return true;
    std::vector<std::string> names = {Quoted(EntityAt(link.sink).name)};
    for (size_t at = link.source.entity; at != SIZE_MAX; at = came_from[at]) {
      names.push_back(Quoted(board_.entities[at].name));
    }
    field.Fault("the link closes a loop: %s", absl::StrJoin(names.rbegin(), names.rend(), " -> "));
    return false;
  }

  const std::vector<Field> entity_fields_;
  Board& board_;
  std::vector<std::vector<size_t>> feeds_;  // The entities that each one has links to.
};

}  // namespace

std::vector<size_t> ReadLinks(const Field& field, Board& board) {
  LinkReader reader(field, board);
  for (const Field& link : field.All("link", kMaxLinks)) reader.Add(link);
  std::vector<size_t> order = reader.Order();
  reader.CheckPaths(order);
  return order;
}

void ReadAncillary(const Field& field, const Board& board, Entity& entity) {
  entity.ancillary = field.Distinct("ancillary", [&](const Field& item) -> std::optional<size_t> {
    const std::optional<std::string> name = item.Text();
    const std::optional<size_t> index = name ? FindEntity(item, *name, board) : std::nullopt;
    if (!index) return std::nullopt;
    const uint32_t function = board.entities[*index].function;
    if (function == MEDIA_ENT_F_LENS || function == MEDIA_ENT_F_FLASH) return index;
    item.Fault("%s is neither a lens nor a flash", Quoted(*name));
    return std::nullopt;
  });
}

}  // namespace v4l2emu::board
