#include "emulator/ioctl/table.h"

#include <unordered_map>

namespace v4l2emu::ioctl {

const Row* FindRow(uint32_t request, const Targets& targets) {
  static const auto* const kByRequest = [] {
    auto* index = new std::unordered_multimap<uint32_t, const Row*>;
    for (const Row* row : AllRows()) index->emplace(row->request, row);
    return index;
  }();
  for (auto [entry, end] = kByRequest->equal_range(request); entry != end; ++entry) {
    if (entry->second->applies(targets)) return entry->second;
  }
  return nullptr;
}

std::vector<const Row*> AllRows() {
  std::vector<const Row*> rows;
  for (const std::span<const Row> part : {MediaRows(), SubdevRows(), ControlRows(), VideoRows()}) {
    for (const Row& row : part) rows.push_back(&row);
  }
  return rows;
}

std::string_view ShortName(std::string_view name) {
  for (const std::string_view prefix : {"VIDIOC_", "MEDIA_IOC_"}) {
    if (name.starts_with(prefix)) name.remove_prefix(prefix.size());
  }
  return name;
}

}  // namespace v4l2emu::ioctl
