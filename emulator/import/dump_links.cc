// Matches up the two lines of each link, and finds what a cut dump lacks.
#include <linux/media.h>

#include <algorithm>
#include <set>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "emulator/board/text.h"
#include "emulator/import/printed.h"

namespace v4l2emu::importer {
namespace {

using board::PadRef;
using board::Quoted;

// Wrapping may have changed the spaces in one of the places where a name is printed.
std::string Key(const std::string& name) { return absl::StrReplaceAll(name, {{" ", ""}}); }

class LinkMatcher {
 public:
  explicit LinkMatcher(std::vector<PrintedEntity>& entities) : entities_(entities) {
    for (size_t i = 0; i < entities.size(); ++i) {
      by_name_.emplace(Key(entities[i].seen.name), i);
    }
  }

  // The outgoing lines go first, since their order is that of the device.
  std::vector<board::Link> Run(Notes& notes) && {
    for (const bool outgoing : {true, false}) {
      for (size_t i = 0; i < entities_.size(); ++i) {
        for (const PrintedLink& link : entities_[i].links) {
          if (link.outgoing == outgoing && !matched_.contains(&link)) Match(i, link);
        }
      }
    }
    for (const std::string& name : missing_) {
      notes.push_back(
          absl::StrFormat("the entity %s is missing, and its links are left out", name));
    }
    return std::move(links_);
  }

 private:
  // Of entities with one name, the right one is that which prints the link too.
  void Match(size_t from, const PrintedLink& link) {
    std::optional<size_t> found;
    const auto [first, last] = by_name_.equal_range(Key(link.other));
    for (auto candidate = first; candidate != last; ++candidate) {
      const PrintedEntity& other = entities_[candidate->second];
      if (link.other_pad >= other.seen.pads.size()) continue;
      if (!found) found = candidate->second;
      if (const PrintedLink* twin = FindTwin(from, link, other)) {
        matched_.insert(twin);
        found = candidate->second;
        break;
      }
    }
    if (!found) {
      missing_.insert(Quoted(link.other));
      return;
    }
    const PadRef here = {from, link.pad};
    const PadRef there = {*found, link.other_pad};
    links_.push_back({link.outgoing ? here : there, link.outgoing ? there : here, link.flags});
  }

  const PrintedLink* FindTwin(size_t from, const PrintedLink& link,
                              const PrintedEntity& other) const {
    for (const PrintedLink& twin : other.links) {
      if (twin.outgoing != link.outgoing && twin.pad == link.other_pad &&
          twin.other_pad == link.pad && !matched_.contains(&twin) &&
          Key(twin.other) == Key(entities_[from].seen.name)) {
        return &twin;
      }
    }
    return nullptr;
  }

  const std::vector<PrintedEntity>& entities_;
  std::multimap<std::string, size_t> by_name_;
  std::set<const PrintedLink*> matched_;
  std::set<std::string> missing_;
  std::vector<board::Link> links_;
};

// The sub-devices of drivers that set no function are printed as nodes too.
bool IsVideo(const PrintedEntity& entity) {
  const SeenEntity& seen = entity.seen;
  if (entity.subdev || seen.pads.size() > 1 || seen.node.find("subdev") != std::string::npos)
    return false;
  return seen.function == MEDIA_ENT_F_IO_V4L ||
         (seen.function == MEDIA_ENT_T_DEVNODE_UNKNOWN && !seen.node.empty());
}

void FillPads(size_t index, Snapshot& snapshot) {
  SeenEntity& entity = snapshot.entities[index];
  std::vector<uint32_t> missing;
  for (uint32_t pad = 0; pad < entity.pads.size(); ++pad) {
    if (entity.pads[pad].flags != 0) continue;
    missing.push_back(pad);
    bool sink = entity.video;
    for (const board::Link& link : snapshot.links) {
      if (link.sink == PadRef{index, pad}) sink = true;
      if (link.source == PadRef{index, pad}) sink = false;
    }
    entity.pads[pad].flags = sink ? MEDIA_PAD_FL_SINK : MEDIA_PAD_FL_SOURCE;
  }
  if (missing.empty()) return;
  snapshot.notes.push_back(absl::StrFormat("%s is missing pad%s %s, whose direction is a guess",
                                           Quoted(entity.name), missing.size() > 1 ? "s" : "",
                                           absl::StrJoin(missing, ", ")));
}

void CheckCounts(const PrintedEntity& entity, Notes& notes) {
  const auto check = [&](size_t shown, size_t count, const char* what) {
    if (shown >= count) return;
    notes.push_back(absl::StrFormat("%s is missing %d of its %d %s", Quoted(entity.seen.name),
                                    count - shown, count, what));
  };
  check(entity.links.size(), entity.link_count, "links");
  check(entity.seen.routes ? entity.seen.routes->size() : 0, entity.route_count.value_or(0),
        "routes");
}

// An empty routing table leaves every pad without a format, and is printed like no table at all.
// With one sink and one source, a driver without formats is the likelier.
bool HasEmptyTable(const PrintedEntity& entity) {
  const std::vector<SeenPad>& pads = entity.seen.pads;
  return entity.subdev && entity.route_count == 0U && !entity.seen.node.empty() &&
         pads.size() > 2 && std::all_of(pads.begin(), pads.end(), [](const SeenPad& pad) {
           return pad.flags != 0 && pad.streams.empty();
         });
}

}  // namespace

Snapshot Resolve(Printed printed) {
  Snapshot snapshot = {.device = std::move(printed.device), .notes = std::move(printed.notes)};
  if (snapshot.device.empty()) snapshot.notes.emplace_back("the device information is missing");
  std::erase_if(printed.entities, [&](const PrintedEntity& entity) {
    if (!entity.has_type) {
      snapshot.notes.push_back(Quoted(entity.seen.name) + " is missing its type, and is left out");
    }
    return !entity.has_type;
  });
  std::sort(printed.entities.begin(), printed.entities.end(),
            [](const PrintedEntity& a, const PrintedEntity& b) { return a.seen.id < b.seen.id; });
  snapshot.links = LinkMatcher(printed.entities).Run(snapshot.notes);
  for (PrintedEntity& entity : printed.entities) {
    CheckCounts(entity, snapshot.notes);
    entity.seen.video = IsVideo(entity);
    if (HasEmptyTable(entity)) entity.seen.routes.emplace();
    snapshot.entities.push_back(std::move(entity.seen));
    FillPads(snapshot.entities.size() - 1, snapshot);
  }
  return snapshot;
}

}  // namespace v4l2emu::importer
