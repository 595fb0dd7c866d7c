#include "emulator/board/node_formats.h"

#include <algorithm>
#include <vector>

#include "emulator/abi/names.h"
#include "emulator/isp/layouts/layout.h"

namespace v4l2emu::board {
namespace {

const std::vector<pixels::PixelFormat>& OpaqueFormats() {
  static const auto* const kFormats = [] {
    auto* formats = new std::vector<pixels::PixelFormat>;
    const auto add = [&](const auto* layout) {
      formats->push_back({.fourcc = layout->fourcc,
                          .name = abi::FourccName(layout->fourcc),
                          .description = std::string(layout->description),
                          .packing = pixels::Packing::kMetadata,
                          .samples = {abi::CodeFamily::kMetadata},
                          .group_bytes = layout->buffer_size,
                          .exact_codes = "METADATA_FIXED",
                          .other_codes = "FIXED"});
    };
    std::ranges::for_each(isp::ParameterLayouts(), add);
    std::ranges::for_each(isp::StatisticsLayouts(), add);
    return formats;
  }();
  return *kFormats;
}

template <class Key, class Member>
const pixels::PixelFormat* FindFormatBy(Key key, Member member) {
  const auto found = std::ranges::find(OpaqueFormats(), key, member);
  return found != OpaqueFormats().end() ? &*found : pixels::FindPixelFormat(key);
}

}  // namespace

const pixels::PixelFormat* FindNodeFormat(uint32_t fourcc) {
  return FindFormatBy(fourcc, &pixels::PixelFormat::fourcc);
}

const pixels::PixelFormat* FindNodeFormat(std::string_view name) {
  return FindFormatBy(name, &pixels::PixelFormat::name);
}

const pixels::PixelFormat* FindNodeFormat(const Video& video, uint32_t fourcc) {
  const auto own = std::ranges::find(video.vendor_formats, fourcc, &pixels::PixelFormat::fourcc);
  return own != video.vendor_formats.end() ? own->get() : FindNodeFormat(fourcc);
}

const pixels::PixelFormat* FindNodeFormat(const Video& video, std::string_view name) {
  const auto own = std::ranges::find(video.vendor_formats, name, &pixels::PixelFormat::name);
  if (own != video.vendor_formats.end()) return own->get();
  const pixels::PixelFormat* format = FindNodeFormat(name);
  return format != nullptr ? FindNodeFormat(video, format->fourcc) : nullptr;
}

bool IsOpaque(const pixels::PixelFormat& format) {
  return std::ranges::count(OpaqueFormats(), format.fourcc, &pixels::PixelFormat::fourcc) != 0;
}

}  // namespace v4l2emu::board
