#include "emulator/board/merge.h"

#include <fnmatch.h>

#include <algorithm>
#include <set>

#include "emulator/board/contains.h"
#include "emulator/board/limits.h"
#include "emulator/controls/catalog.h"

namespace v4l2emu::board {
namespace {

// What identifies an item of a list that is merged item by item.
std::optional<std::string> KeyOf(const Node& item) {
  if (item.name == "entity") return item.TextOf("name");
  if (item.name == "control") return controls::NameOf(item.TextOf("name"));
  if (item.name == "link") return item.TextOf("from") + '\n' + item.TextOf("to");
  return std::nullopt;
}

// The field of the base that `change` refines, if any.
Node* Counterpart(std::vector<Node>& base, const Node& change) {
  const std::optional<std::string> key = KeyOf(change);
  if (change.value.index() != 0 || (change.repeated() && !key)) return nullptr;
  for (Node& field : base) {
    if (field.schema == change.schema && KeyOf(field) == key) return &field;
  }
  return nullptr;
}

void Rename(Node& reference, const std::string& from, const std::string& to, bool has_pad) {
  auto* text = std::get_if<std::string>(&reference.value);
  if (text == nullptr) return;
  const size_t end = has_pad ? text->rfind(':') : std::string::npos;
  if (text->substr(0, end) == from) text->replace(0, end, to);
}

bool IsKey(const Node& item, const Node& field) {
  return KeyOf(item) && (field.name == "name" || field.name == "from" || field.name == "to");
}

bool Names(const Node& unwanted, const Node& field) {
  if (field.schema != unwanted.schema) return false;
  if (const auto* text = std::get_if<std::string>(&unwanted.value); text && *text == "*")
    return true;
  if (field.value != unwanted.value) return false;
  return KeyOf(field) == KeyOf(unwanted) ||
         (field.name == "entity" &&
          fnmatch(unwanted.TextOf("name").c_str(), field.TextOf("name").c_str(), 0) == 0);
}

void RemoveLinks(Node& board, const std::set<std::string>& entities) {
  const auto is_gone = [&](const std::string& pad) {
    return entities.contains(pad.substr(0, pad.rfind(':')));
  };
  std::erase_if(board.fields, [&](const Node& link) {
    return link.name == "link" && (is_gone(link.TextOf("from")) || is_gone(link.TextOf("to")));
  });
  for (Node& entity : board.fields) {
    std::erase_if(entity.fields, [&](const Node& field) {
      const auto* name = std::get_if<std::string>(&field.value);
      return field.name == "ancillary" && name != nullptr && entities.contains(*name);
    });
  }
}

// Adds to `missing` the parts of `removal` that match nothing.
void Remove(Node& base, const Node& removal, std::vector<const Node*>& missing) {
  std::set<std::string> entities;
  for (const Node& unwanted : removal.fields) {
    if (IsKey(removal, unwanted)) continue;
    const auto named = [&](const Node& field) { return Names(unwanted, field); };
    const bool whole = std::ranges::all_of(
        unwanted.fields, [&](const Node& field) { return IsKey(unwanted, field); });
    // One of several pads, say, is enough to have what is to go.
    std::optional<std::vector<const Node*>> everywhere_missing;
    for (Node& field : base.fields) {
      if (!named(field)) continue;
      if (whole && field.name == "entity") entities.insert(field.TextOf("name"));
      std::vector<const Node*> lacking;
      Remove(field, unwanted, lacking);
      if (everywhere_missing) {
        std::erase_if(lacking,
                      [&](const Node* node) { return !Contains(*everywhere_missing, node); });
      }
      everywhere_missing = std::move(lacking);
    }
    if (everywhere_missing) {
      missing.insert(missing.end(), everywhere_missing->begin(), everywhere_missing->end());
    } else {
      missing.push_back(&unwanted);
    }
    if (whole) std::erase_if(base.fields, named);
  }
  if (!entities.empty()) RemoveLinks(base, entities);
}

// The pad with this number, parted from those that it shares a `count` with; or null.
Node* SinglePad(std::vector<Node>& fields, uint64_t number, Faults& faults) {
  for (auto pad = fields.begin(); pad != fields.end(); ++pad) {
    if (pad->name != "pad") continue;
    const uint32_t count = Field(*pad, faults)["count"].Unsigned(1, 1, kMaxPads);
    if (number >= count) {
      number -= count;
      continue;
    }
    std::erase_if(pad->fields, [](const Node& field) { return field.name == "count"; });
    return &fields.insert(pad, count - 1, Node(*pad))[static_cast<ptrdiff_t>(number)];
  }
  return nullptr;
}

// Applies a change that acts on what the base has, and not by replacing it.
bool Edit(Node& base, Node& change, Faults& faults) {
  if (change.name == "remove") {
    std::vector<const Node*> missing;
    Remove(base, change, missing);
    for (const Node* node : missing) {
      Field(*node, faults).Fault("there is no such %s to remove", std::string(node->name));
    }
    return true;
  }
  const Field number = Field(change, faults)["number"];
  if (change.name != "pad" || !number) return false;
  Node* pad = SinglePad(base.fields, number.Unsigned(0), faults);
  if (pad == nullptr) {
    number.Fault("the part or base lists no pad %d", number.Unsigned(0));
    return true;
  }
  std::erase_if(change.fields, [](const Node& field) { return field.name == "number"; });
  Merge(*pad, std::move(change), faults);
  return true;
}

}  // namespace

void Merge(Node& base, Node changes, Faults& faults) {
  std::vector<Node> rest;
  for (Node& change : changes.fields) {
    if (!Edit(base, change, faults)) rest.push_back(std::move(change));
  }
  std::vector<Node> added;
  std::set<const Node*> merged;
  for (Node& change : rest) {
    Node* counterpart = Counterpart(base.fields, change);
    // A second change to the same item is added, so that it is reported as a duplicate.
    if (counterpart != nullptr && merged.insert(counterpart).second) {
      Merge(*counterpart, std::move(change), faults);
    } else {
      added.push_back(std::move(change));
    }
  }
  for (const Node& field : added) {
    if (KeyOf(field)) continue;
    std::erase_if(base.fields, [&](const Node& old) { return field.Excludes(old); });
  }
  std::move(added.begin(), added.end(), std::back_inserter(base.fields));
  base.place = changes.place;
}

void ReplaceEntity(Node& board, Node& old, Node entity) {
  const std::string old_name = old.TextOf("name");
  for (const std::string_view kept : {"id", "name"}) {
    const Node* field = old.Find(kept);
    if (field != nullptr && entity.Find(kept) == nullptr) entity.fields.push_back(*field);
  }
  const std::string new_name = entity.TextOf("name");
  old = std::move(entity);
  for (Node& item : board.fields) {
    for (Node& field : item.fields) {
      if (item.name == "link" || field.name == "ancillary") {
        Rename(field, old_name, new_name, item.name == "link");
      }
    }
  }
}

}  // namespace v4l2emu::board
