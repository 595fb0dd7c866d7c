#include "emulator/pixels/planes.h"

#include "absl/strings/str_cat.h"

namespace v4l2emu::pixels {

uint32_t PlaneCount(const PixelFormat& format) {
  if (!format.fields.empty()) return format.fields.back().plane + 1;
  if (format.packing == Packing::kPlanar) return 3;
  return format.packing == Packing::kSemiPlanar ? 2 : 1;
}

Size PlaneExtent(const PixelFormat& format, uint32_t plane, Size size) {
  const Size group = format.group;
  const uint32_t across = RoundUp(size.width, group.width) / group.width;
  const uint32_t down = RoundUp(size.height, group.height) / group.height;
  if (plane == 0) return {across * format.group_bytes, down * group.height};
  return {across * format.chroma_bytes, down};
}

uint32_t ChromaStride(const PixelFormat& format, uint32_t luma_stride) {
  return static_cast<uint32_t>(uint64_t{luma_stride} * format.chroma_bytes / format.group_bytes);
}

Size WholeGroups(const PixelFormat& format, Size size) {
  return {RoundUp(size.width, format.group.width), RoundUp(size.height, format.group.height)};
}

absl::Status CheckFormat(const FrameBuffer& buffer) {
  if (buffer.format == nullptr) return absl::InvalidArgumentError("the buffer has no pixel format");
  if (!buffer.format->drawn) {
    return absl::UnimplementedError(absl::StrCat(
        "pictures cannot be put into ", buffer.format->name, " (", buffer.format->description,
        ") or taken from it; the format can only be negotiated"));
  }
  const Rect frame = Rect::Of(buffer.size);
  if (frame.empty() || frame.width > kMaxDimension || frame.height > kMaxDimension) {
    return absl::InvalidArgumentError("a frame cannot be " + ToString(buffer.size));
  }
  return absl::OkStatus();
}

absl::StatusOr<Planes> Locate(const FrameBuffer& buffer, uint32_t left, uint32_t top) {
  const PixelFormat& format = *buffer.format;
  Planes planes;
  size_t used = 0;
  for (uint32_t i = 0; i < PlaneCount(format); ++i) {
    const bool own_memory = i < format.memory_planes;
    const FrameBuffer::Plane& plane = buffer.planes[own_memory ? i : 0];
    const size_t start = own_memory ? 0 : used;
    const size_t stride =
        own_memory ? plane.bytesperline : ChromaStride(format, plane.bytesperline);
    const Size extent = PlaneExtent(format, i, buffer.size);
    used = start + stride * extent.height;
    if (stride < extent.width || used > plane.memory.size()) {
      return absl::InvalidArgumentError(
          absl::StrCat("a buffer of ", plane.memory.size(), " bytes with ", plane.bytesperline,
                       " bytes a line cannot hold ", format.name, "/", ToString(buffer.size)));
    }
    const Size before = PlaneExtent(format, i, {left, top});
    planes[i] = {plane.memory.data() + start + before.height * stride + before.width, stride};
  }
  return planes;
}

}  // namespace v4l2emu::pixels
