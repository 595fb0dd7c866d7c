#include "emulator/board/swap_sensor.h"

#include <algorithm>
#include <filesystem>

#include "emulator/board/contains.h"
#include "emulator/board/merge.h"

namespace v4l2emu::board {
namespace {

constexpr std::string_view kOfThePlace[] = {"scene", "ancillary", "node", "read_only"};

// An I2C driver calls its sensor "CHIP BUS-ADDRESS".
struct I2cName {
  explicit I2cName(const std::string& name) : chip(name) {
    const size_t space = name.rfind(' ');
    const size_t dash = name.rfind('-');
    if (space == std::string::npos || dash == std::string::npos || dash < space) return;
    chip = name.substr(0, space);
    bus = name.substr(space + 1, dash - space - 1);
    address = name.substr(dash + 1);
  }

  std::string chip;
  std::string bus;
  std::string address;
};

// The bus is the board's, and the address the chip's.
std::string NameInPlace(const std::string& own, const std::string& old) {
  const I2cName chip(own);
  const I2cName place(old);
  if (place.bus.empty()) return own;
  const bool keeps_address = chip.address.empty() || chip.chip == place.chip;
  return chip.chip + " " + place.bus + "-" + (keeps_address ? place.address : chip.address);
}

}  // namespace

void SwapSensor(Node& board, Node sensor, const std::string& part, Faults& faults) {
  const auto old = std::ranges::find_if(board.fields, [](const Node& field) {
    return field.name == "entity" && field.Find("sensor") != nullptr;
  });
  if (sensor.Find("sensor") == nullptr) {
    return Field(sensor, faults).Fault("the part %s is not a sensor", Quoted(part));
  }
  if (old == board.fields.end()) {
    return Field(board, faults).Fault("the board has no sensor for %s to replace", Quoted(part));
  }
  const Node* old_name = old->Find("name");
  if (old_name == nullptr) return;  // That is the board's fault, and will be reported.

  const std::string own = sensor.Find("name") != nullptr
                              ? sensor.TextOf("name")
                              : std::filesystem::path(part).stem().string();
  Node name = *old_name;
  name.value = NameInPlace(own, old->TextOf("name"));
  const bool same_chip = name.value == old_name->value;
  std::erase_if(sensor.fields, [](const Node& field) { return field.name == "name"; });
  sensor.fields.push_back(std::move(name));
  for (const Node& field : old->fields) {
    if (!Contains(kOfThePlace, field.name) && !(same_chip && field.name == "start")) continue;
    if (!field.repeated()) {
      std::erase_if(sensor.fields, [&](const Node& other) { return other.name == field.name; });
    }
    sensor.fields.push_back(field);
  }
  ReplaceEntity(board, *old, std::move(sensor));
}

}  // namespace v4l2emu::board
