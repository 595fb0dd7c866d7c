#include "emulator/board/merge.h"

#include <algorithm>
#include <set>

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

}  // namespace

void Merge(Node& base, Node changes) {
  std::vector<Node> added;
  std::set<const Node*> merged;
  for (Node& change : changes.fields) {
    Node* counterpart = Counterpart(base.fields, change);
    // A second change to the same item is added, so that it is reported as a duplicate.
    if (counterpart != nullptr && merged.insert(counterpart).second) {
      Merge(*counterpart, std::move(change));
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
