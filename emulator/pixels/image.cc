#include "emulator/pixels/image.h"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <utility>

namespace v4l2emu::pixels {
namespace {

constexpr size_t kCacheLine = 64;
constexpr size_t kHugePage = size_t{2} << 20;

// Faulting in small pages takes longer than drawing a short stream's frames.
uint8_t* NewMemory(size_t bytes) {
  const size_t huge = bytes / kHugePage * kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, huge > 0 ? kHugePage : kCacheLine, bytes) != 0) return nullptr;
  if (huge > 0) madvise(memory, huge, MADV_HUGEPAGE);
  return static_cast<uint8_t*>(memory);
}

}  // namespace

void CopyPlane(const Plane& from, const Plane& to, Size extent) {
  if (from.stride == extent.width && to.stride == extent.width) {
    std::memcpy(to.data, from.data, size_t{extent.width} * extent.height);
    return;
  }
  for (uint32_t y = 0; y < extent.height; ++y) std::memcpy(to.Row(y), from.Row(y), extent.width);
}

Image::Image(const Encoding& encoding, Size size, const Planes& planes, std::shared_ptr<void> owner)
    : encoding_(encoding), size_(size), planes_(planes), owner_(std::move(owner)) {}

Image Image::Crop(const Rect& rect) const {
  if (!*this) return {};
  Planes planes = planes_;
  for (uint32_t i = 0; i < encoding_.plane_count(); ++i) {
    planes[i].data = planes_[i].Row(static_cast<size_t>(rect.top)) +
                     static_cast<size_t>(rect.left) * encoding_.sample_bytes();
  }
  return {encoding_.At(rect.left, rect.top), rect.size(), planes, owner_};
}

Image Image::As(const Encoding& encoding) const { return {encoding, size_, planes_, owner_}; }

Image Image::Channel(size_t index) const {
  return {kGrey.WithDepth(encoding_.depth), size_, {planes_[index]}, owner_};
}

Image Image::GreyAsRgb() const {
  return {kRgb, size_, {planes_[0], planes_[0], planes_[0]}, owner_};
}

void Image::FillBlack() const {
  for (uint32_t i = 0; i < encoding_.plane_count(); ++i) {
    const int floor = encoding_.limited_range ? 16 : 0;
    const int value = encoding_.yuv() && i > 0 ? 128 : floor;
    for (uint32_t y = 0; y < height(); ++y) {
      std::memset(planes_[i].Row(y), value, width() * encoding_.sample_bytes());
    }
  }
}

void Image::CopyFrom(const Image& source) const {
  for (uint32_t i = 0; i < encoding_.plane_count(); ++i) {
    CopyPlane(source.plane(i), planes_[i], {width() * encoding_.sample_bytes(), height()});
  }
}

Image ImagePool::New(const Encoding& encoding, Size size) {
  if (Rect::Of(size).empty() || size.width > kMaxDimension || size.height > kMaxDimension)
    return {};
  const size_t stride = RoundUp(size_t{size.width} * encoding.sample_bytes(), kCacheLine);
  const size_t plane_bytes = stride * size.height;
  std::shared_ptr<uint8_t> memory = Allocate(plane_bytes * encoding.plane_count());
  if (memory == nullptr) return {};
  Planes planes;
  for (uint32_t i = 0; i < encoding.plane_count(); ++i) {
    planes[i] = {memory.get() + i * plane_bytes, stride};
  }
  return {encoding, size, planes, std::move(memory)};
}

Image ImagePool::Black(const Encoding& encoding, Size size) {
  Image image = New(encoding, size);
  if (image) image.FillBlack();
  return image;
}

std::shared_ptr<uint8_t> ImagePool::Allocate(size_t bytes) {
  bytes = RoundUp(bytes, kCacheLine);
  for (Block& block : blocks_) {
    if (block.bytes == bytes && block.spare()) {
      block.used_lately = true;
      return block.memory;
    }
  }
  if (bytes > limit_ - Total()) std::erase_if(blocks_, [](const Block& b) { return b.spare(); });
  if (bytes > limit_ - Total()) return nullptr;
  uint8_t* memory = NewMemory(bytes);
  if (memory == nullptr) return nullptr;
  blocks_.push_back({std::shared_ptr<uint8_t>(memory, std::free), bytes});
  return blocks_.back().memory;
}

void ImagePool::Trim() {
  std::erase_if(blocks_, [](const Block& block) { return block.spare() && !block.used_lately; });
  for (Block& block : blocks_) block.used_lately = !block.spare();
}

size_t ImagePool::Total() const {
  size_t total = 0;
  for (const Block& block : blocks_) total += block.bytes;
  return total;
}

absl::Status OutOfMemory(Size size) {
  return absl::ResourceExhaustedError("a picture of " + ToString(size) +
                                      ", or a stage of it, is empty or too large for memory");
}

}  // namespace v4l2emu::pixels
