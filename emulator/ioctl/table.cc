#include "emulator/ioctl/table.h"

#include <unordered_map>

namespace v4l2emu::ioctl {

namespace {

auto RowsFor(uint32_t request) {
  static const auto* const kByRequest = [] {
    auto* index = new std::unordered_multimap<uint32_t, const Row*>;
    for (const std::span<const Row> part :
         {MediaRows(), SubdevRows(), ControlRows(), VideoRows()}) {
      for (const Row& row : part) index->emplace(row.request, &row);
    }
    return index;
  }();
  return kByRequest->equal_range(request);
}

}  // namespace

const Row* FindRow(uint32_t request, const Targets& targets) {
  for (auto [entry, end] = RowsFor(request); entry != end; ++entry) {
    if (entry->second->applies(targets)) return entry->second;
  }
  return nullptr;
}

std::string_view NameOr(uint32_t request, std::string_view otherwise) {
  const auto [entry, end] = RowsFor(request);
  return entry != end ? entry->second->name : otherwise;
}

std::string NameOf(uint32_t request) {
  return std::string(NameOr(request, absl::StrFormat("%#010x", request)));
}

std::vector<std::string> NamesFor(host::NodeKind kind) {
  std::vector<std::string> names;
  const auto add = [&names](std::span<const Row> rows) {
    for (const Row& row : rows) names.emplace_back(row.name);
  };
  if (kind == host::NodeKind::kMedia) {
    add(MediaRows());
  } else {
    add(kind == host::NodeKind::kVideo ? VideoRows() : SubdevRows());
    add(ControlRows());
  }
  return names;
}

std::string_view ShortName(std::string_view name) {
  for (const std::string_view prefix : {"VIDIOC_", "MEDIA_IOC_"}) {
    if (name.starts_with(prefix)) name.remove_prefix(prefix.size());
  }
  return name;
}

}  // namespace v4l2emu::ioctl
