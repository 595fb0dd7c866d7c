// One video node: what its open files share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/controls/handler.h"
#include "emulator/streaming/port.h"

namespace v4l2emu::video {

class File;
class FileIo;

// One for each open file of a media device.
using Priorities = std::multiset<uint32_t>;

class Node final : public streaming::Port {
 public:
  Node(streaming::Context& context, size_t entity, Priorities& priorities);
  ~Node();

  const pipeline::Hardware& hardware() const { return context().hardware; }
  const board::Entity& described() const { return hardware().entity(entity()); }
  Priorities& priorities() const { return priorities_; }
  controls::Handler& controls() { return controls_; }

  void Opened(const File& file) { files_.insert(&file); }
  void Closed(const File& file);

  // The file that allocates buffers owns the queue, until it frees them or closes.
  Result CheckOwner(const File& file) const;
  bool owned() const { return owner_ != nullptr; }
  void set_owner(const File* file) { owner_ = file; }
  // Null unless read() or write() is streaming.
  FileIo* file_io() { return file_io_.get(); }
  // Starts that unless it is running.
  ResultOr<FileIo&> UseFileIo(const File& file);

  // While this holds, the size of a frame cannot change. As in videobuf2, it lasts until
  // REQBUFS frees the queue, even if REMOVE_BUFS has emptied it.
  bool HasBuffers() const { return queue().memory() != 0; }
  // What a careless driver's S_FMT has stored since the last proper one. G_FMT and the buffers'
  // sizes follow it, and the pictures do not.
  std::optional<v4l2_format>& unadjusted() { return unadjusted_; }
  // The sizeimage of each plane.
  std::vector<uint32_t> PlaneSizes() const;
  // As in videobuf2, the hardware starts, and so the pipeline is checked, at whichever of these
  // finds the queue streaming with min_queued_buffers.
  Result StreamOn();
  Result Submit(buffers::Buffer& buffer);
  void StreamOff();
  // Stops, frees the buffers and gives up the queue, as closing its owner does.
  void Release();

 private:
  Result StartHardware();

  Priorities& priorities_;
  controls::Handler controls_;
  std::set<const File*> files_;
  std::optional<v4l2_format> unadjusted_;
  const File* owner_ = nullptr;
  std::unique_ptr<FileIo> file_io_;
};

}  // namespace v4l2emu::video
