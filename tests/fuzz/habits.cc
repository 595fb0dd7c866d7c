#include "tests/fuzz/habits.h"

#include <linux/media.h>
#include <linux/videodev2.h>

#include <algorithm>
#include <utility>

#include "emulator/abi/subdev.h"
#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {
namespace {

constexpr uint32_t kBuffers = 2;
constexpr uint32_t kPayloadAddress = 64;
// These keep one input to milliseconds.
constexpr uint32_t kMostListed = 4;
constexpr size_t kMostNodes = 24;
constexpr uint64_t kMostPixels = 160 * 120;

// Makes a call on a buffer, with its planes at the start of the heap.
bool AskOfBuffer(Client& client, uint32_t request, v4l2_buffer buffer) {
  if (V4L2_TYPE_IS_MULTIPLANAR(buffer.type)) {
    std::array<v4l2_plane, VIDEO_MAX_PLANES> planes = {};
    for (v4l2_plane& plane : planes) {
      plane.length = buffer.length;
      plane.m.userptr = buffer.m.userptr;
    }
    std::memcpy(client.heap().data(), planes.data(), sizeof(planes));
    buffer.m.planes = nullptr;
    buffer.length = VIDEO_MAX_PLANES;
  }
  return client.Ask(request, buffer);
}

void VisitControls(Client& client) {
  for (v4l2_query_ext_ctrl query = {};;) {
    const uint32_t previous = query.id;
    query.id |= V4L2_CTRL_FLAG_NEXT_CTRL | V4L2_CTRL_FLAG_NEXT_COMPOUND;
    if (!client.Ask(VIDIOC_QUERY_EXT_CTRL, query)) return;
    Require(query.id > previous, "controls are listed in order");
    v4l2_querymenu item = {.id = query.id, .index = static_cast<uint32_t>(query.maximum)};
    client.Ask(VIDIOC_QUERYMENU, item);
    GetControl(client, query.id);
    client.Ioctl(VIDIOC_S_EXT_CTRLS);
    for (const int64_t value : {query.minimum, query.maximum}) {
      v4l2_control control = {query.id, static_cast<int32_t>(value)};
      client.Ask(VIDIOC_S_CTRL, control);
    }
  }
}

// Sets the TRY state to extremes. Gives the area of the largest ACTIVE rectangle.
uint64_t VisitPad(Client& client, uint32_t pad) {
  abi::SubdevFormat format = {.which = V4L2_SUBDEV_FORMAT_ACTIVE, .pad = pad};
  client.Ask(VIDIOC_SUBDEV_G_FMT, format);
  uint64_t area = uint64_t{format.format.width} * format.format.height;
  for (uint32_t i = 0; i < kMostListed; ++i) {
    abi::SubdevCodeEnum code = {.pad = pad, .index = i};
    client.Ask(VIDIOC_SUBDEV_ENUM_MBUS_CODE, code);
    abi::SubdevSizeEnum size = {.index = i, .pad = pad, .code = format.format.code};
    client.Ask(VIDIOC_SUBDEV_ENUM_FRAME_SIZE, size);
    abi::SubdevIntervalEnum interval = {i, pad, size.code, size.max_width, size.max_height};
    client.Ask(VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, interval);
  }
  for (const uint32_t extent : {0U, UINT32_MAX}) {
    format = {V4L2_SUBDEV_FORMAT_TRY, pad, {extent, extent, format.format.code}};
    client.Ask(VIDIOC_SUBDEV_S_FMT, format);
    for (const uint32_t target :
         std::initializer_list<uint32_t>{V4L2_SEL_TGT_CROP, V4L2_SEL_TGT_COMPOSE,
                                         V4L2_SEL_TGT_NATIVE_SIZE, V4L2_SEL_TGT_COMPOSE_BOUNDS}) {
      abi::SubdevSelection selection = {V4L2_SUBDEV_FORMAT_ACTIVE, pad, target};
      client.Ask(VIDIOC_SUBDEV_G_SELECTION, selection);
      area = std::max(area, uint64_t{selection.r.width} * selection.r.height);
      selection = {V4L2_SUBDEV_FORMAT_TRY, pad, target, 0, {1, 1, extent, extent}};
      client.Ask(VIDIOC_SUBDEV_S_SELECTION, selection);
    }
    abi::SubdevInterval interval = {.pad = pad, .interval = {extent, 1}};
    client.Ask(VIDIOC_SUBDEV_S_FRAME_INTERVAL, interval);
  }
  return area;
}

uint64_t VisitSubdev(Client& client, size_t pads) {
  abi::SubdevClientCapability capability = {abi::kClientCapStreams};
  client.Ask(VIDIOC_SUBDEV_S_CLIENT_CAP, capability);
  abi::SubdevRouting routing = {.which = V4L2_SUBDEV_FORMAT_TRY, .len_routes = kMostListed};
  if (client.Ask(VIDIOC_SUBDEV_G_ROUTING, routing)) client.Ask(VIDIOC_SUBDEV_S_ROUTING, routing);
  uint64_t area = 0;
  for (uint32_t pad = 0; pad < pads; ++pad) area = std::max(area, VisitPad(client, pad));
  return area;
}

uint64_t VisitVideo(Client& client) {
  v4l2_format format = {.type = BufferType(client)};
  for (uint32_t i = 0; i < kMostListed; ++i) {
    v4l2_fmtdesc pixel = {.index = i, .type = format.type};
    client.Ask(VIDIOC_ENUM_FMT, pixel);
    v4l2_frmsizeenum size = {.pixel_format = pixel.pixelformat};
    client.Ask(VIDIOC_ENUM_FRAMESIZES, size);
    v4l2_frmivalenum interval = {0, size.pixel_format, size.discrete.width, size.discrete.height};
    client.Ask(VIDIOC_ENUM_FRAMEINTERVALS, interval);
    format.fmt.pix = {0U - i, 0U - i, pixel.pixelformat};
    client.Ask(VIDIOC_TRY_FMT, format);
  }
  v4l2_selection bounds = {.type = format.type, .target = V4L2_SEL_TGT_COMPOSE_BOUNDS};
  client.Ask(VIDIOC_G_SELECTION, bounds);
  if (client.Ask(VIDIOC_G_FMT, format)) client.Ask(VIDIOC_S_FMT, format);
  const bool metadata =
      format.type == V4L2_BUF_TYPE_META_CAPTURE || format.type == V4L2_BUF_TYPE_META_OUTPUT;
  return std::max(uint64_t{bounds.r.width} * bounds.r.height,
                  metadata ? uint64_t{format.fmt.meta.buffersize}
                           : uint64_t{format.fmt.pix.width} * format.fmt.pix.height);
}

void VisitMedia(Client& client) {
  media_v2_topology topology = {};
  Require(client.Ask(MEDIA_IOC_G_TOPOLOGY, topology), "a board has a topology");
  topology.ptr_entities = topology.ptr_interfaces = topology.ptr_pads = topology.ptr_links = 1;
  client.Ask(MEDIA_IOC_G_TOPOLOGY, topology);
  for (media_entity_desc entity = {};;) {
    entity.id |= MEDIA_ENT_ID_FLAG_NEXT;
    if (!client.Ask(MEDIA_IOC_ENUM_ENTITIES, entity)) return;
    media_links_enum links = {entity.id, reinterpret_cast<media_pad_desc*>(512),
                              reinterpret_cast<media_link_desc*>(1024)};
    Require(client.Ask(MEDIA_IOC_ENUM_LINKS, links), "a listed entity has links");
  }
}

}  // namespace

std::unique_ptr<Client> Open(Session& session, const host::Node& node, bool can_map) {
  auto file = session.emulator().Open(node, {.can_map = can_map});
  return file.ok() ? std::make_unique<Client>(std::move(file).value()) : nullptr;
}

uint32_t BufferType(Client& client) {
  for (uint32_t type = 1; type <= V4L2_BUF_TYPE_META_OUTPUT; ++type) {
    v4l2_format format = {.type = type};
    if (client.Ask(VIDIOC_G_FMT, format)) return type;
  }
  return 0;
}

void StartStreaming(Client& client, uint32_t memory) {
  v4l2_requestbuffers buffers = {.count = kBuffers, .type = BufferType(client), .memory = memory};
  if (!client.Ask(VIDIOC_REQBUFS, buffers)) return;
  for (uint32_t index = 0; index < kBuffers; ++index) {
    v4l2_buffer buffer = {.index = index, .type = buffers.type, .memory = memory};
    buffer.m.userptr = index == 0 ? Client::kSealed : Client::kLoose;
    buffer.length = Client::kFileBytes - 1;
    AskOfBuffer(client, VIDIOC_QBUF, buffer);
  }
  client.Ask(VIDIOC_STREAMON, buffers.type);
}

void Recycle(Client& client) {
  if (client.Ioctl(VIDIOC_DQBUF) == 0) client.Ioctl(VIDIOC_QBUF);
}

void GetControl(Client& client, uint32_t id) {
  v4l2_ext_control control = {.id = id, .size = 512};
  control.value64 = kPayloadAddress;
  std::memcpy(client.heap().data(), &control, sizeof(control));
  v4l2_ext_controls list = {.count = 1};
  client.Ask(VIDIOC_G_EXT_CTRLS, list);
}

void Exercise(const board::Board& board) {
  Session session(board);
  const std::span<const host::Node> nodes = session.emulator().nodes();
  bool small = nodes.size() <= kMostNodes && nodes.size() > board.entities.size();
  std::vector<std::unique_ptr<Client>> videos;
  for (const host::Node& node : nodes.first(std::min(nodes.size(), kMostNodes))) {
    std::unique_ptr<Client> client = Open(session, node);
    Require(client != nullptr, "every node opens");
    if (node.kind == host::NodeKind::kMedia) {
      VisitMedia(*client);
      continue;
    }
    VisitControls(*client);
    client->Ioctl(VIDIOC_LOG_STATUS);
    if (node.kind == host::NodeKind::kSubdev) {
      small &= VisitSubdev(*client, board.entities[node.entity].pads.size()) <= kMostPixels;
    } else {
      small &= VisitVideo(*client) <= kMostPixels;
      videos.push_back(std::move(client));
    }
  }
  for (const auto& video : videos) StartStreaming(*video, V4L2_MEMORY_MMAP);
  if (small) session.Advance();
  Require(session.Control("status {}"), "a board has a status");
}

}  // namespace v4l2emu::fuzz
