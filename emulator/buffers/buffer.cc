#include "emulator/buffers/buffer.h"

#include <sys/stat.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <limits>

#include "emulator/abi/names.h"

namespace v4l2emu::buffers {
namespace {

constexpr uint32_t kOutputFlags =
    V4L2_BUF_FLAG_KEYFRAME | V4L2_BUF_FLAG_PFRAME | V4L2_BUF_FLAG_BFRAME;

// The unions of the two structs have the same members for the memory types.
static_assert(sizeof(v4l2_buffer::m) == sizeof(v4l2_plane::m));

v4l2_plane OnlyPlane(const v4l2_buffer& buffer) {
  v4l2_plane plane = {.bytesused = buffer.bytesused, .length = buffer.length};
  std::memcpy(&plane.m, &buffer.m, sizeof(plane.m));
  return plane;
}

uint32_t SizeOf(const host::UniqueFd& file) {
  struct stat status = {};
  if (fstat(file.get(), &status) != 0) return 0;
  return static_cast<uint32_t>(
      std::min<int64_t>(status.st_size, std::numeric_limits<uint32_t>::max()));
}

Result SetPayload(v4l2_plane& view, const v4l2_plane& request) {
  if (request.bytesused > view.length) {
    return Error(EINVAL, "bytesused is %d, more than the length of %d", request.bytesused,
                 view.length);
  }
  view.bytesused = request.bytesused != 0 ? request.bytesused : view.length;
  view.data_offset = request.data_offset;
  if (view.data_offset >= view.bytesused) {
    return Error(EINVAL, "data_offset is %d, not below the %d bytes used", view.data_offset,
                 view.bytesused);
  }
  return Ok();
}

Result PreparePlane(Plane& plane, const v4l2_plane& request, const v4l2_buffer& buffer,
                    uint32_t sizeimage, const host::Call& call) {
  const bool output = V4L2_TYPE_IS_OUTPUT(buffer.type);
  v4l2_plane view = {.length = request.length};
  const host::UniqueFd* file = nullptr;
  if (buffer.memory == V4L2_MEMORY_MMAP) {
    view = {.length = plane.view.length, .m = plane.view.m};
  } else if (buffer.memory == V4L2_MEMORY_USERPTR) {
    view.m.userptr = request.m.userptr;
  } else {
    const auto found = call.descriptors.find(request.m.fd);
    if (found == call.descriptors.end() || !found->second.valid()) {
      return Error(EINVAL, "descriptor %d is not an open dma-buf or memfd", request.m.fd);
    }
    file = &found->second;
    view.m.fd = request.m.fd;
    if (view.length == 0) view.length = SizeOf(*file);
  }
  if (view.length < plane.min_length) {
    return Error(EINVAL, "the length is %d, and the plane needs %d", view.length, plane.min_length);
  }
  if (output) RETURN_IF_ERROR(SetPayload(view, request));

  const size_t used = std::min<size_t>(view.length, size_t{view.data_offset} + sizeimage);
  if (file != nullptr) {
    ASSIGN_OR_RETURN(plane.memory, Memory::Import(*file, used, !output, plane.memory));
  } else if (buffer.memory == V4L2_MEMORY_USERPTR) {
    ASSIGN_OR_RETURN(plane.memory, Memory::InClient(call.address_space, view.m.userptr, used));
  }
  plane.view = view;
  return Ok();
}

// As in videobuf2, a refused buffer lets go of the client's memory that it had before.
void ForgetMemory(Buffer& buffer, uint32_t memory) {
  buffer.stamp = {.field = buffer.stamp.field};
  for (Plane& plane : buffer.planes) {
    if (memory == V4L2_MEMORY_USERPTR) plane.view = {.bytesused = plane.view.bytesused};
    if (memory == V4L2_MEMORY_DMABUF && plane.memory) plane.view = {};
    if (memory != V4L2_MEMORY_MMAP) plane.memory.reset();
  }
}

ResultOr<uint32_t> OutputField(uint32_t requested, const Format& format) {
  const bool alternates = format.field == V4L2_FIELD_ALTERNATE;
  if (requested == V4L2_FIELD_ALTERNATE ||
      (alternates && requested != V4L2_FIELD_TOP && requested != V4L2_FIELD_BOTTOM)) {
    return Error(EINVAL, "field %s does not say which field the buffer holds",
                 abi::kFields.NameOf(requested));
  }
  return alternates ? requested : format.field;
}

uint32_t StateFlags(const Buffer& buffer) {
  switch (buffer.state) {
    case Buffer::State::kQueued:
      return V4L2_BUF_FLAG_QUEUED;
    case Buffer::State::kDone:
      return V4L2_BUF_FLAG_DONE | (buffer.stamp.corrupt ? V4L2_BUF_FLAG_ERROR : 0);
    default:
      return buffer.prepared ? V4L2_BUF_FLAG_PREPARED : 0;
  }
}

}  // namespace

Result Prepare(Buffer& buffer, const v4l2_buffer& request, std::span<const v4l2_plane> planes,
               const Format& format, const host::Call& call) {
  Stamp stamp = {.field = buffer.stamp.field};
  const bool output = V4L2_TYPE_IS_OUTPUT(request.type);
  if (output) {
    ASSIGN_OR_RETURN(stamp.field, OutputField(request.field, format));
  }
  for (size_t i = 0; i < buffer.planes.size(); ++i) {
    const v4l2_plane plane = planes.empty() ? OnlyPlane(request) : planes[i];
    const Result result =
        PreparePlane(buffer.planes[i], plane, request, format.layout[i].sizeimage, call);
    if (!result.ok()) {
      ForgetMemory(buffer, request.memory);
      return Error(result.error(), "buffer %d, plane %d: %s", buffer.index, i, result.reason());
    }
  }
  buffer.flags = output ? request.flags & kOutputFlags : 0;
  buffer.stamp = stamp;
  buffer.prepared = true;
  return Ok();
}

void Describe(const Buffer& buffer, v4l2_buffer& into, std::span<v4l2_plane> planes) {
  using std::chrono::duration_cast;
  const int64_t microseconds = duration_cast<std::chrono::microseconds>(buffer.stamp.time).count();
  const bool mapped = std::ranges::any_of(
      buffer.planes, [](const Plane& plane) { return plane.memory && plane.memory->Shared(); });
  into.index = buffer.index;
  into.flags = buffer.flags | StateFlags(buffer) | V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC |
               (mapped ? V4L2_BUF_FLAG_MAPPED : 0);
  into.field = buffer.stamp.field;
  into.timestamp = {microseconds / 1'000'000, microseconds % 1'000'000};
  into.timecode = {};
  into.sequence = buffer.stamp.sequence;
  into.reserved2 = 0;
  into.request_fd = 0;

  if (V4L2_TYPE_IS_MULTIPLANAR(into.type)) {
    into.bytesused = 0;
    into.length = static_cast<uint32_t>(buffer.planes.size());
    std::ranges::transform(buffer.planes, planes.begin(), &Plane::view);
    return;
  }
  const v4l2_plane& view = buffer.planes.front().view;
  into.bytesused = view.bytesused;
  into.length = view.length;
  // An offset or a descriptor leaves the rest of the union as the client had it.
  const bool pointer = into.memory == V4L2_MEMORY_USERPTR;
  std::memcpy(&into.m, &view.m, pointer ? sizeof(into.m.userptr) : sizeof(into.m.offset));
}

}  // namespace v4l2emu::buffers
