// Allocating, queueing and streaming buffers. The checks come in videobuf2's order, so that a call
// with two faults gets the same errno.
#include <fcntl.h>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "emulator/video/handlers.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {
namespace {

uint32_t BufferCapabilities(const File& file) {
  const board::IoModes& io = file.node().spec().io;
  const board::Lacks& lacks = file.node().described().lacks;
  return V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS |
         (lacks.ioctls.contains(VIDIOC_REMOVE_BUFS) ? 0 : abi::kBufferCapRemoveBuffers) |
         (io.mmap && file.can_map() ? V4L2_BUF_CAP_SUPPORTS_MMAP : 0) |
         (io.userptr ? V4L2_BUF_CAP_SUPPORTS_USERPTR : 0) |
         (io.dmabuf ? V4L2_BUF_CAP_SUPPORTS_DMABUF : 0);
}

Result CheckStreams(const File& file) {
  return file.node().spec().io.streaming() ? Ok() : Lacks("streaming I/O");
}

Result CheckMemory(const File& file, uint32_t type, uint32_t memory) {
  RETURN_IF_ERROR(CheckStreams(file));
  RETURN_IF_ERROR(CheckType(file, type));
  const board::IoModes& io = file.node().spec().io;
  if (memory == V4L2_MEMORY_MMAP && io.mmap && !file.can_map()) {
    return Error(EINVAL,
                 "CUSE cannot map buffers. Run the program with `v4l2-emu attach -- COMMAND` for "
                 "MMAP, or use USERPTR, DMABUF or read() and write()");
  }
  const bool offered = (memory == V4L2_MEMORY_MMAP && io.mmap) ||
                       (memory == V4L2_MEMORY_USERPTR && io.userptr) ||
                       (memory == V4L2_MEMORY_DMABUF && io.dmabuf);
  return offered ? Ok() : Error(EINVAL, "the node does not support memory type %d", memory);
}

Result CheckMayUseQueue(const File& file) {
  RETURN_IF_ERROR(CheckStreams(file));
  RETURN_IF_ERROR(file.node().CheckOwner(file));
  if (file.node().file_io() != nullptr) return Error(EBUSY, "read() or write() is streaming");
  return Ok();
}

// The plane sizes that CREATE_BUFS asks for, which must hold the current format.
ResultOr<std::vector<uint32_t>> RequestedSizes(const Node& node, const v4l2_format& request) {
  std::vector<uint32_t> sizes = node.PlaneSizes();
  const size_t planes = V4L2_TYPE_IS_MULTIPLANAR(request.type) ? request.fmt.pix_mp.num_planes : 1;
  if (planes != sizes.size()) {
    return Error(EINVAL, "the request has %d planes, and the format %d", planes, sizes.size());
  }
  const pixels::Layout layout = buffers::FromKernel(request).layout;
  for (size_t i = 0; i < planes; ++i) {
    if (layout[i].sizeimage < sizes[i]) {
      return Error(EINVAL, "plane %d has sizeimage %d, and the format needs %d", i,
                   layout[i].sizeimage, sizes[i]);
    }
    sizes[i] = layout[i].sizeimage;
  }
  return sizes;
}

// A driver that has a range for the count applies it to every allocation.
uint32_t Granted(const board::Video& spec, uint32_t count) {
  return spec.max_buffers ? std::clamp(count, spec.min_buffers, *spec.max_buffers) : count;
}

size_t PlaneCount(const v4l2_buffer& request) {
  return V4L2_TYPE_IS_MULTIPLANAR(request.type) && request.length <= VIDEO_MAX_PLANES
             ? request.length
             : 0;
}

// The client's array of planes. Empty for a single-planar type.
ResultOr<std::span<v4l2_plane>> PlanesOf(const buffers::Buffer& buffer, const v4l2_buffer& request,
                                         host::Call& call) {
  if (!V4L2_TYPE_IS_MULTIPLANAR(request.type)) return std::span<v4l2_plane>();
  const std::span<v4l2_plane> planes =
      call.Array<v4l2_plane>(reinterpret_cast<uintptr_t>(request.m.planes), PlaneCount(request));
  if (planes.size() < buffer.planes.size()) {
    return Error(EINVAL, "the array of planes has length %d, and needs %d to %d", request.length,
                 buffer.planes.size(), VIDEO_MAX_PLANES);
  }
  return planes;
}

struct Addressed {
  buffers::Buffer& buffer;
  std::span<v4l2_plane> planes;
};

ResultOr<Addressed> Address(File& file, const v4l2_buffer& request, host::Call& call) {
  RETURN_IF_ERROR(CheckType(file, request.type));
  ASSIGN_OR_RETURN(buffers::Buffer & buffer, file.node().queue().Find(request.index));
  ASSIGN_OR_RETURN(const std::span<v4l2_plane> planes, PlanesOf(buffer, request, call));
  return Addressed{buffer, planes};
}

void SetEarlyPayload(const pipeline::NodeConfig& config, buffers::Buffer& buffer) {
  const board::Video& spec = config.spec();
  if (!spec.early_payload || spec.output) return;
  const pixels::Layout& layout = config.format().layout;
  for (size_t i = 0; i < buffer.planes.size(); ++i) {
    const bool spare = i == 0 && spec.spare_line != 0;
    buffer.planes[i].view.bytesused =
        layout[i].sizeimage - (spare ? std::max(layout[i].bytesperline, spec.spare_line) : 0);
  }
}

// What PREPARE_BUF and QBUF share.
Result Submit(File& file, v4l2_buffer& request, host::Call& call, bool enqueue) {
  Node& node = file.node();
  RETURN_IF_ERROR(CheckType(file, request.type));
  RETURN_IF_ERROR(CheckMayUseQueue(file));
  ASSIGN_OR_RETURN(const Addressed found, Address(file, request, call));
  buffers::Buffer& buffer = found.buffer;
  if (request.memory != node.queue().memory()) {
    return Error(EINVAL, "the memory type is %d, and the queue's is %d", request.memory,
                 node.queue().memory());
  }
  const bool queued = buffer.state != buffers::Buffer::State::kDequeued;
  if ((request.flags & V4L2_BUF_FLAG_REQUEST_FD) != 0) {
    return Error(enqueue && !queued ? EBADR : EINVAL, "the node does not support requests");
  }
  RETURN_IF_ERROR(node.queue().CheckHealth());
  if (queued || (buffer.prepared && !enqueue)) {
    return Error(EINVAL, "buffer %d is %s already", buffer.index, queued ? "queued" : "prepared");
  }
  if (!buffer.prepared) {
    RETURN_IF_ERROR(Prepare(buffer, request, found.planes, node.config().format(), call));
    RETURN_IF_ERROR(node.CopyParameters(buffer));
  }
  SetEarlyPayload(node.config(), buffer);
  if (enqueue) RETURN_IF_ERROR(node.Submit(buffer));
  Describe(buffer, request, found.planes);
  return Ok();
}

}  // namespace

Result RequestBuffers(File& file, v4l2_requestbuffers& request) {
  Node& node = file.node();
  request.flags = 0;
  request.capabilities = BufferCapabilities(file);
  RETURN_IF_ERROR(node.ChooseType(request.type));
  RETURN_IF_ERROR(CheckMemory(file, request.type, request.memory));
  RETURN_IF_ERROR(CheckMayUseQueue(file));
  if (node.queue().streaming()) return Error(EBUSY, "the queue is streaming");
  const bool owned = node.owned();
  node.Release();
  if (request.count == 0) return Ok();
  // As in videobuf2, the owner stays even if the allocation fails.
  if (owned) node.set_owner(&file);
  ASSIGN_OR_RETURN(const buffers::Queue::Span span,
                   node.queue().Allocate(request.memory, Granted(node.spec(), request.count),
                                         node.spec().min_buffers, node.PlaneSizes()));
  request.count = span.count;
  node.set_owner(&file);
  return Ok();
}

Result CreateBuffers(File& file, abi::CreateBuffers& request) {
  Node& node = file.node();
  RETURN_IF_ERROR(node.ChooseType(request.format.type));
  RETURN_IF_ERROR(CheckMemory(file, request.format.type, request.memory));
  buffers::Sanitize(request.format);
  request.index = node.queue().count();
  request.flags = 0;
  request.capabilities = BufferCapabilities(file) | abi::kBufferCapMaxNumBuffers;
  request.max_num_buffers = buffers::Queue::kMaxBuffers;
  if (request.count == 0) return Ok();
  RETURN_IF_ERROR(CheckMayUseQueue(file));
  if (buffers::FromKernel(request.format).layout[0].sizeimage != 0)
    RETURN_IF_ERROR(node.queue().CheckRoom());
  ASSIGN_OR_RETURN(const std::vector<uint32_t> sizes, RequestedSizes(node, request.format));
  ASSIGN_OR_RETURN(
      const buffers::Queue::Span span,
      node.queue().Allocate(request.memory, Granted(node.spec(), request.count), 1, sizes));
  request.index = span.first;
  request.count = span.count;
  node.set_owner(&file);
  return Ok();
}

Result RemoveBuffers(File& file, abi::RemoveBuffers& request) {
  RETURN_IF_ERROR(CheckStreams(file));
  RETURN_IF_ERROR(CheckType(file, request.type));
  if (request.count == 0) return Ok();
  RETURN_IF_ERROR(CheckMayUseQueue(file));
  return file.node().queue().Remove({request.index, request.count});
}

Result ExportBuffer(File& file, v4l2_exportbuffer& request, host::Call& call) {
  if (!file.can_map()) return Lacks("EXPBUF on plain CUSE; `v4l2-emu attach -- COMMAND` gives it");
  if (!file.node().spec().io.mmap) return Lacks("MMAP buffers to export");
  RETURN_IF_ERROR(CheckMayUseQueue(file));
  RETURN_IF_ERROR(CheckType(file, request.type));
  // This is how applications find out whether a node has the ioctl, so it is no mistake to explain.
  if (request.index == UINT32_MAX) return {EINVAL, ""};
  buffers::Queue& queue = file.node().queue();
  ASSIGN_OR_RETURN(const buffers::Buffer& buffer, queue.Find(request.index));
  if (queue.memory() != V4L2_MEMORY_MMAP) return Error(EINVAL, "only MMAP buffers can be exported");
  if ((request.flags & ~uint32_t{O_CLOEXEC | O_ACCMODE}) != 0) {
    return Error(EINVAL, "the flags %#o hold more than O_CLOEXEC and an access mode",
                 request.flags);
  }
  if (request.plane >= buffer.planes.size())
    return Error(EINVAL, "there is no plane %d", request.plane);
  ASSIGN_OR_RETURN(call.exported.fd, buffer.planes[request.plane].memory->Share(
                                         static_cast<int>(request.flags & O_ACCMODE)));
  call.exported.offset = offsetof(v4l2_exportbuffer, fd);
  call.exported.close_on_exec = (request.flags & O_CLOEXEC) != 0;
  return Ok();
}

void GatherPlanes(const File& /*file*/, const v4l2_buffer& request, host::Gather& gather) {
  gather.Array<v4l2_plane>(reinterpret_cast<uintptr_t>(request.m.planes), PlaneCount(request));
}

void GatherMemory(const File& /*file*/, const v4l2_buffer& request, host::Gather& gather) {
  const std::span<const v4l2_plane> planes =
      gather.Array<v4l2_plane>(reinterpret_cast<uintptr_t>(request.m.planes), PlaneCount(request));
  if (request.memory == V4L2_MEMORY_USERPTR) gather.AddressSpace();
  if (request.memory != V4L2_MEMORY_DMABUF) return;
  if (!V4L2_TYPE_IS_MULTIPLANAR(request.type)) gather.Descriptor(request.m.fd);
  for (const v4l2_plane& plane : planes) gather.Descriptor(plane.m.fd);
}

Result QueryBuffer(File& file, v4l2_buffer& request, host::Call& call) {
  RETURN_IF_ERROR(CheckStreams(file));
  ASSIGN_OR_RETURN(const Addressed found, Address(file, request, call));
  request.memory = file.node().queue().memory();
  Describe(found.buffer, request, found.planes);
  return Ok();
}

Result PrepareBuffer(File& file, v4l2_buffer& request, host::Call& call) {
  return Submit(file, request, call, false);
}

Result QueueBuffer(File& file, v4l2_buffer& request, host::Call& call) {
  return Submit(file, request, call, true);
}

Result DequeueBuffer(File& file, v4l2_buffer& request, host::Call& call) {
  RETURN_IF_ERROR(CheckType(file, request.type));
  RETURN_IF_ERROR(CheckMayUseQueue(file));
  buffers::Queue& queue = file.node().queue();
  ASSIGN_OR_RETURN(const buffers::Buffer& buffer, queue.Oldest());
  ASSIGN_OR_RETURN(const std::span<v4l2_plane> planes, PlanesOf(buffer, request, call));
  request.memory = queue.memory();
  Describe(buffer, request, planes);
  request.flags &= ~uint32_t{V4L2_BUF_FLAG_DONE};
  call.frame = buffer.stamp.record;
  queue.Dequeue();
  return Ok();
}

Result StreamOn(File& file, const uint32_t& type) {
  RETURN_IF_ERROR(CheckMayUseQueue(file));
  RETURN_IF_ERROR(CheckType(file, type));
  return file.node().StreamOn();
}

Result StreamOff(File& file, const uint32_t& type) {
  RETURN_IF_ERROR(CheckMayUseQueue(file));
  RETURN_IF_ERROR(CheckType(file, type));
  file.node().StreamOff();
  return Ok();
}

}  // namespace v4l2emu::video
