#include "emulator/video/file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>

#include <algorithm>
#include <utility>

#include "emulator/video/file_io.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {

File::File(Node& node, std::function<void()> wake, bool can_map)
    : node_(node),
      wake_(std::move(wake)),
      can_map_(can_map),
      events_(node.context().scheduler, wake_),
      controls_(node.controls(), node.events(), events_, [this] { return CheckPriority(); }) {
  node_.priorities().insert(priority_);
  node_.Opened(*this);
}

File::~File() {
  Priorities& priorities = node_.priorities();
  priorities.erase(priorities.find(priority_));
  node_.Closed(*this);
}

Result File::SetPriority(uint32_t priority) {
  if (priority < V4L2_PRIORITY_BACKGROUND || priority > V4L2_PRIORITY_RECORD) {
    return Error(EINVAL, "%d is not a priority", priority);
  }
  Priorities& priorities = node_.priorities();
  priorities.erase(priorities.find(std::exchange(priority_, priority)));
  priorities.insert(priority);
  return Ok();
}

// An open sub-device node counts too, and always has the default priority.
uint32_t File::HighestPriority() const {
  const uint32_t highest = *node_.priorities().rbegin();
  const auto open = [](const subdev::Subdev* subdev) { return subdev && subdev->is_open(); };
  const bool raised =
      highest < V4L2_PRIORITY_DEFAULT && std::ranges::any_of(node_.hardware().subdevs, open);
  return raised ? uint32_t{V4L2_PRIORITY_DEFAULT} : highest;
}

Result File::CheckPriority() const {
  const uint32_t highest = HighestPriority();
  if (priority_ == highest) return Ok();
  return Error(EBUSY, "this file has priority %d, and another has %d", priority_, highest);
}

uint32_t File::Poll(uint32_t requested) {
  const uint32_t data = node_.spec().output ? POLLOUT | POLLWRNORM : POLLIN | POLLRDNORM;
  return ((requested & data) != 0 ? PollQueue() : 0) | (events_.pending() ? POLLPRI : 0);
}

uint32_t File::PollQueue() {
  if (node_.queue().count() == 0 && node_.spec().io.read_write) {
    if (const Result result = node_.UseFileIo(*this).result(); !result.ok()) {
      node_.Log(host::Log::Level::kDetail, "poll gives POLLERR: " + result.reason());
      return POLLERR;
    }
  }
  const uint32_t ready = node_.queue().Poll();
  if (ready != 0 || node_.file_io() == nullptr || !node_.file_io()->HoldsBuffer()) return ready;
  return node_.spec().output ? POLLOUT | POLLWRNORM : POLLIN | POLLRDNORM;
}

ResultOr<FileIo&> File::UseFileIo(bool output) {
  if (!node_.spec().io.read_write || node_.spec().output != output) {
    return Error(EINVAL, "the node does not support %s()", output ? "write" : "read");
  }
  return node_.UseFileIo(*this);
}

ResultOr<std::span<const std::byte>> File::Read(size_t size, bool continues) {
  ASSIGN_OR_RETURN(FileIo & io, UseFileIo(false));
  return io.Read(size, continues);
}

ResultOr<size_t> File::Write(std::span<const std::byte> data, bool continues) {
  ASSIGN_OR_RETURN(FileIo & io, UseFileIo(true));
  return io.Write(data, continues);
}

ResultOr<host::UniqueFd> File::Map(uint64_t offset, uint64_t length, int protection, int flags) {
  if ((flags & MAP_SHARED) == 0) return Error(EINVAL, "the mapping must be MAP_SHARED");
  const bool output = node_.spec().output;
  if ((protection & (output ? PROT_WRITE : PROT_READ)) == 0) {
    return Error(EINVAL, "the mapping must have %s", output ? "PROT_WRITE" : "PROT_READ");
  }
  if (node_.file_io() != nullptr) return Error(EBUSY, "the buffers belong to read() or write()");
  ASSIGN_OR_RETURN(const buffers::Plane& plane, node_.queue().FindPlane(offset));
  if (length > buffers::WholePages(plane.view.length)) {
    return Error(EINVAL, "the length is %d, and the plane has %d bytes", length, plane.view.length);
  }
  return plane.memory->Share(O_RDWR);
}

}  // namespace v4l2emu::video
