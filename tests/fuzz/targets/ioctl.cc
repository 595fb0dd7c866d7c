// Sequences of calls on several open files of one board, with faults and the passing of time.
#include <linux/media.h>
#include <linux/videodev2.h>
#include <sys/mman.h>

#include <algorithm>
#include <filesystem>
#include <random>
#include <string>
#include <tuple>

#include "absl/strings/substitute.h"
#include "emulator/abi/names.h"
#include "emulator/abi/subdev.h"
#include "emulator/ioctl/row.h"
#include "tests/fuzz/habits.h"
#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {
namespace {

struct Subject {
  board::Board board;
  bool small;  // No request can make its pictures slow to draw, so frames may flow.
};

// The first two get most inputs.
const std::vector<Subject>& Subjects() {
  static const std::vector<Subject> kSubjects = {
      {MustLoad("tests/fuzz/boards/plain.textproto"), true},
      {MustLoad("tests/fuzz/boards/pipeline.textproto"), true},
      {MustLoad("tests/boards/everything.textproto"), false},
      {MustLoad("tests/boards/video-nodes.textproto"), false},
      {MustLoad("vimc"), false},
      {MustLoad("rpi-imx219"), false},
  };
  return kSubjects;
}

constexpr uint32_t kEdges[] = {63,      64,      255,        256,        257,        4096,
                               16384,   65535,   0x10000,    0x7ffffffe, 0x7fffffff, 0x80000000,
                               1 << 30, 1 << 24, 0x0f000000, 0xc0000000, 0xfffffffe, 0xffffffff};
constexpr std::string_view kPixelFormats =
    "YUYVUYVYNV12NM12YU12YM12NV16RGB3XR24RGBPGREYY10 MJPGRGGBRG10pRAARG12RG16";
constexpr const char* kFaults[] = {
    "unplug {}",
    "plug {}",
    "reset {}",
    "clear {}",
    "drop { entity: '$0' frames: $1 }",
    "drop { entity: '$0' percent: $1 }",
    "corrupt { entity: '$0' }",
    "stall { entity: '$0' }",
    "resume { entity: '$0' }",
    "fail_queue { entity: '$0' }",
    "wrap_sequence { entity: '$0' }",
    "wrap_timestamps { entity: '$0' }",
    "signal { entity: '$0' signal: 'none' }",
    "signal { entity: '$0' signal: 'NTSC' }",
    "signal { entity: '$0' signal: '640x480p59' }",
    "delay { entity: '$0' ioctl: 'STREAMOFF' milliseconds: $1 }",
    "delay { entity: '$0' ioctl: 'QBUF' milliseconds: $1 }",
    "delay { entity: '$0' ioctl: 'write' milliseconds: $1 }",
    "fail { entity: '$0' ioctl: 'DQBUF' error: 'EIO' times: 1 }",
};

class Walk {
 public:
  explicit Walk(Input input)
      : input_(input),
        subject_(input_.OneIn(2) ? input_.Pick(Subjects()) : Subjects()[input_.Byte() % 2]),
        session_(subject_.board, {.unpaced = input_.OneIn(2), .verbose = input_.OneIn(16)}),
        slots_(2 * session_.emulator().nodes().size()) {}

  void Run() {
    // Ioctls come most often.
    static constexpr void (Walk::*kSteps[])() = {
        &Walk::Ioctl,  &Walk::Ioctl, &Walk::Ioctl,    &Walk::Ioctl, &Walk::Ioctl, &Walk::Ioctl,
        &Walk::Switch, &Walk::Wait,  &Walk::Transfer, &Walk::Other, &Walk::Fault, &Walk::Control,
        &Walk::Stream, &Walk::Link,  &Walk::Update,   &Walk::Update};
    if (subject_.small && input_.OneIn(2)) StreamEverywhere();
    Switch();
    while (!input_.empty()) (this->*(client() != nullptr ? input_.Pick(kSteps) : &Walk::Replug))();
  }

 private:
  std::unique_ptr<Client>& client() { return slots_[slot_]; }
  const host::Node& node() { return session_.emulator().nodes()[slot_ / 2]; }

  void Switch() {
    slot_ = input_.Byte() % slots_.size();
    if (client() == nullptr) client() = Open(session_, node(), !input_.OneIn(8));
  }

  void Replug() {
    session_.Control("action { plug {} }");
    Switch();
  }

  uint32_t Value() {
    const uint8_t kind = input_.Byte();
    if (kind < 96) return kind % 4;
    if (kind < 176) return kind - 96U;
    if (kind < 192) return input_.Pick(kEdges);
    if (kind < 208) return input_.Pick(codes_).value;
    if (kind < 224) return ControlId();
    if (kind >= 240) return input_.Word();
    uint32_t format = 0;
    std::memcpy(&format, &kPixelFormats[input_.Byte() % (kPixelFormats.size() / 4) * 4], 4);
    return format;
  }

  uint32_t ControlId() {
    const auto& controls = input_.Pick(subject_.board.entities).controls;
    return controls.empty() ? V4L2_CID_EXPOSURE : input_.Pick(controls).id;
  }

  // Changes a few words of the argument and of what it points to, and sends it.
  void Send(uint32_t request) {
    for (int changes = input_.Byte() % 5; changes > 0; --changes) {
      const uint8_t place = input_.Byte();
      const std::span<std::byte> memory =
          place < 192 ? client()->Argument(request) : client()->heap();
      // Most structs keep what matters in their first words.
      const size_t word = place < 128 ? place % 8U : place % 64U;
      const uint32_t value = Value();
      if (!memory.empty()) std::memcpy(&memory[word * 4 % memory.size()], &value, sizeof(value));
    }
    client()->Ioctl(request, !input_.OneIn(4));
  }

  void Ioctl() {
    std::span<const ioctl::Row> rows = ioctl::MediaRows();
    if (node().kind == host::NodeKind::kSubdev) rows = ioctl::SubdevRows();
    if (node().kind == host::NodeKind::kVideo) rows = ioctl::VideoRows();
    if (input_.OneIn(6)) rows = ioctl::ControlRows();
    Send(input_.Pick(rows).request);
  }

  // Gets a setting, and sets it again with changes.
  void Update() {
    if (node().kind == host::NodeKind::kVideo) return UpdateVideo();
    abi::SubdevClientCapability capability = {abi::kClientCapStreams};
    if (input_.OneIn(4)) client()->Ask(VIDIOC_SUBDEV_S_CLIENT_CAP, capability);
    const uint32_t which = input_.OneIn(4) ? V4L2_SUBDEV_FORMAT_TRY : V4L2_SUBDEV_FORMAT_ACTIVE;
    const uint32_t pad = input_.Byte() % 4U;
    switch (input_.Byte() % 4) {
      case 0:
        return Change(VIDIOC_SUBDEV_G_FMT, VIDIOC_SUBDEV_S_FMT, abi::SubdevFormat{which, pad});
      case 1:
        return Change(VIDIOC_SUBDEV_G_SELECTION, VIDIOC_SUBDEV_S_SELECTION,
                      abi::SubdevSelection{which, pad, Target()});
      case 2:
        return Change(VIDIOC_SUBDEV_G_ROUTING, VIDIOC_SUBDEV_S_ROUTING,
                      abi::SubdevRouting{which, 8});
      default:
        return Change(VIDIOC_G_EDID, VIDIOC_S_EDID, v4l2_edid{.pad = pad, .blocks = 1});
    }
  }

  void UpdateVideo() {
    const uint32_t type = BufferType(*client());
    switch (input_.Byte() % 4) {
      case 0:
        return Send(VIDIOC_S_FMT);
      case 1:
        return Change(VIDIOC_G_SELECTION, VIDIOC_S_SELECTION, v4l2_selection{type, Target()});
      case 2:
        return Change(VIDIOC_G_PARM, VIDIOC_S_PARM, v4l2_streamparm{type});
      default:
        v4l2_create_buffers create = {.count = 1, .memory = V4L2_MEMORY_MMAP};
        std::memcpy(&create.format, client()->Argument(VIDIOC_G_FMT).data(), sizeof(create.format));
        std::memcpy(client()->Argument(VIDIOC_CREATE_BUFS).data(), &create, sizeof(create));
        return Send(VIDIOC_CREATE_BUFS);
    }
  }

  uint32_t Target() { return input_.OneIn(2) ? V4L2_SEL_TGT_COMPOSE : V4L2_SEL_TGT_CROP; }

  template <class T>
  void Change(uint32_t get, uint32_t set, T argument) {
    client()->Ask(get, argument);
    Send(set);
  }

  void Control() {
    v4l2_event_subscription subscription = {V4L2_EVENT_CTRL, ControlId(), input_.Byte() % 4U};
    if (input_.OneIn(2)) client()->Ask(VIDIOC_SUBSCRIBE_EVENT, subscription);
    GetControl(*client(), subscription.id);
    const uint32_t value = Value();
    if (input_.OneIn(2))
      std::memcpy(&client()->heap()[offsetof(v4l2_ext_control, value)], &value, sizeof(value));
    Send(VIDIOC_S_EXT_CTRLS);
  }

  // Turns an entity's first link on or off.
  void Link() {
    const std::unique_ptr<Client> media = Open(session_, session_.emulator().nodes().front());
    media_links_enum links = {input_.Byte(), nullptr, reinterpret_cast<media_link_desc*>(1024)};
    if (media == nullptr || !media->Ask(MEDIA_IOC_ENUM_LINKS, links)) return;
    media_link_desc link = {};
    std::memcpy(&link, media->heap().data(), sizeof(link));
    link.flags ^= MEDIA_LNK_FL_ENABLED;
    media->Ask(MEDIA_IOC_SETUP_LINK, link);
  }

  void Stream() {
    static constexpr uint32_t kMemories[] = {V4L2_MEMORY_MMAP, V4L2_MEMORY_USERPTR,
                                             V4L2_MEMORY_DMABUF};
    StartStreaming(*client(), input_.Pick(kMemories));
  }

  void StreamEverywhere() {
    for (slot_ = 0; slot_ < slots_.size(); slot_ += 2) {
      if (node().kind != host::NodeKind::kVideo || input_.OneIn(4)) continue;
      client() = Open(session_, node());
      Stream();
    }
  }

  void Wait() {
    if (!subject_.small) return;
    session_.Advance(std::chrono::milliseconds(input_.Byte()));
    for (const std::unique_ptr<Client>& each : slots_) {
      if (each != nullptr) Recycle(*each);
    }
  }

  void Transfer() {
    if (!subject_.small) return;
    const ioctl::Transfer transfer = {size_t{input_.Byte()} * 37, input_.OneIn(2), input_.OneIn(8)};
    input_.OneIn(2) ? client()->Write(transfer) : client()->Read(transfer);
  }

  void Other() {
    switch (input_.Byte() % 7) {
      case 0:
        client() = nullptr;
        return Switch();
      case 1:
        return client()->Interrupt();
      case 2:
        return client()->StopBlocking();
      case 3:
        return client()->ResizeLooseFile(Value());
      case 4:
        client()->file().Poll(input_.Byte());
        return;
      case 5:
        session_.Control(input_.OneIn(2) ? "status {}"
                                         : "snapshot { entity: '" + node().name + "' }");
        return;
      default:
        std::ignore = client()->file().Map(uint64_t{Value()} * 4096, 4096, PROT_READ | PROT_WRITE,
                                           MAP_SHARED);
    }
  }

  void Fault() {
    const char* fault = input_.Pick(kFaults);
    session_.Control(absl::Substitute(std::string("action { ") + fault + " }", node().name,
                                      input_.Byte() % 101));
  }

  const std::span<const abi::Named> codes_ = abi::kBusCodes.entries();
  Input input_;
  const Subject& subject_;
  Session session_;
  std::vector<std::unique_ptr<Client>> slots_;  // Two for each node.
  size_t slot_ = 0;
};

ptrdiff_t OpenDescriptors() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

}  // namespace
}  // namespace v4l2emu::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace fuzz = v4l2emu::fuzz;
  const ptrdiff_t before = fuzz::OpenDescriptors();
  fuzz::Walk(fuzz::Input({data, size})).Run();
  fuzz::Require(fuzz::OpenDescriptors() == before, "closing the files closes every descriptor");
  return 0;
}

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t room);

// libFuzzer's own changes are small and repeat bytes, so they seldom make a new run of calls.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t room, unsigned seed) {
  if (seed % 3 == 0) return LLVMFuzzerMutate(data, size, room);
  std::mt19937 random(seed);
  const size_t kept = random() % (std::min(size, room) + 1);
  std::generate(data + kept, data + room, [&] { return static_cast<uint8_t>(random()); });
  return room;
}
