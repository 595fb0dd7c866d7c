#include <linux/media.h>

#include <map>

#include "emulator/board/limits.h"
#include "emulator/board/notation.h"
#include "emulator/board/read.h"
#include "emulator/board/read_engines.h"
#include "emulator/board/read_vendor.h"
#include "emulator/board/text.h"
#include "emulator/host/call.h"

namespace v4l2emu::board {
namespace {

constexpr uint32_t kKernelVersion = 6 << 16 | 12 << 8;

std::string ReadFixed(const Field& field, size_t bytes, const std::string& otherwise) {
  return field.Text(bytes - 1).value_or(otherwise.substr(0, bytes - 1));
}

DeviceInfo ReadDevice(const Field& field, const std::string& name) {
  const media_device_info info = {};
  DeviceInfo device = {
      .driver = ReadFixed(field["driver"], sizeof(info.driver), "v4l2-emu"),
      .model = ReadFixed(field["model"], sizeof(info.model), name),
      .serial = ReadFixed(field["serial"], sizeof(info.serial), ""),
      .bus_info = ReadFixed(field["bus_info"], sizeof(info.bus_info), "platform:" + name),
      .hw_revision = field["hw_revision"].Unsigned(0),
      .driver_version = kKernelVersion};
  if (const std::optional<std::string> text = field["driver_version"].Text()) {
    const std::optional<uint32_t> version = ParseVersion(*text);
    if (!version)
      field["driver_version"].Fault("%s is not a version like \"6.12.0\"", Quoted(*text));
    device.driver_version = version.value_or(0);
  }
  return device;
}

// The kernel numbers all the objects of a graph from one counter. A video node's interface and its
// link are made with it, and those of the sub-devices after all the entities.
void AssignIds(std::span<const Field> fields, std::vector<Entity>& entities) {
  uint32_t next = 1;
  uint32_t previous = 0;
  for (size_t i = 0; i < entities.size(); ++i) {
    Entity& entity = entities[i];
    entity.id = fields[i]["id"].Unsigned(next, 1, kMaxEntityId);
    if (entity.id <= previous) {
      fields[i]["id"].Fault("ids must rise through the board, and the entity before has %d",
                            previous);
    }
    previous = entity.id;
    next = entity.id + 1 + static_cast<uint32_t>(entity.pads.size()) + (entity.video ? 2 : 0);
  }
}

void CheckUnique(std::span<const Field> fields, const std::vector<Entity>& entities) {
  std::map<std::string, size_t> names;
  std::map<std::string, size_t> nodes;
  for (size_t i = 0; i < entities.size(); ++i) {
    const Entity& entity = entities[i];
    const size_t namesake = names.emplace(entity.name, i).first->second;
    if (namesake != i && fields[i]["name"] && !(fields[i]["id"] && fields[namesake]["id"])) {
      fields[i]["name"].Fault("another entity is called %s; rename one, or give each an id",
                              Quoted(entity.name));
    }
    const size_t owner = nodes.emplace(entity.node, i).first->second;
    if (owner != i && !entity.node.empty()) {
      fields[i]["node"].Fault("%s already is the node of %s", entity.node,
                              Quoted(entities[owner].name));
    }
  }
}

void CheckTopologySize(const Field& field, const Board& board) {
  size_t bytes = sizeof(media_v2_topology) + board.links.size() * sizeof(media_v2_link);
  for (const Entity& entity : board.entities) {
    bytes += sizeof(media_v2_entity) + entity.pads.size() * sizeof(media_v2_pad) +
             entity.ancillary.size() * sizeof(media_v2_link);
    if (entity.has_node) bytes += sizeof(media_v2_interface) + sizeof(media_v2_link);
  }
  if (bytes <= host::kMaxCallBytes) return;
  field.Fault(
      "the board is too large: MEDIA_IOC_G_TOPOLOGY would take %d bytes, and the limit is %d",
      bytes, host::kMaxCallBytes);
}

}  // namespace

Board ReadBoard(const Field& field, const std::string& name) {
  Board board = {.name = name,
                 .description = field["description"].Text().value_or(""),
                 .device = ReadDevice(field["device"], name),
                 .ready = field["ready"].Flag()};
  const abi::VendorCodes vendor_codes = ReadVendorCodes(field);
  const std::vector<Field> entities = field.Knowing(vendor_codes).All("entity", kMaxEntities);
  if (entities.empty() && field.faults().count() == 0) field.Fault("the board has no entity");
  for (const Field& item : entities) {
    Entity& entity = board.entities.emplace_back(ReadEntity(item));
    if (entity.video && entity.video->card.empty()) entity.video->card = board.device.model;
    if (entity.video && entity.video->driver.empty()) entity.video->driver = board.device.driver;
    entity.vendor_codes = vendor_codes;
    entity.has_streams_api = !field["device"]["no_streams_api"].Flag();
  }
  AssignIds(entities, board.entities);
  CheckUnique(entities, board.entities);
  for (size_t i = 0; i < entities.size(); ++i) ReadAncillary(entities[i], board, board.entities[i]);
  const std::vector<size_t> order = ReadLinks(field, board);
  CheckTopologySize(field, board);
  if (field.faults().count() == 0) ReadEngines(entities, board);
  if (field.faults().count() == 0) FillFormats(board, order);
  for (const Field& item : field.All("companion", kMaxCompanions)) {
    item.Forbid({"companion", "description"}, "in a companion");
    if (!item["companion"])
      board.companions.emplace_back(ReadBoard(item, name)).is_companion = true;
  }
  return board;
}

}  // namespace v4l2emu::board
