// A board on its way to a file.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "emulator/board/board.h"
#include "emulator/import/message.h"
#include "emulator/import/snapshot.h"

namespace v4l2emu::importer {

// Unlike a loaded entity, `spec` leaves out what the loader fills in: a function, a format's code
// or a pixel format of 0, and an empty list, stand for the default.
struct DraftEntity {
  board::Entity spec;
  std::string part;  // If any, it gives the pads, the routes and the controls.
  std::vector<std::string> comments;
  Message more{""};  // Fields that `spec` cannot hold as they are to be written, such as formulas.
};

struct Draft {
  std::string description;
  std::vector<std::string> comments;
  std::map<std::string, std::string> device;
  std::vector<DraftEntity> entities;
  std::vector<board::Link> links;
  Notes notes;
};

// The pad through which an entity that makes pictures sends them.
uint32_t FirstSource(const board::Entity& entity);

// The interval as a board's list of frame rates would hold it, if it can.
std::optional<Fraction> ListableInterval(Fraction interval);

// A board that starts in the snapshot's state, and otherwise takes whatever it is asked for.
Draft Model(const Snapshot& snapshot);

// Gives each sensor that has no controls those of the built-in part in its name.
void UseParts(const Snapshot& snapshot, Draft& draft);

std::string Write(const Draft& draft);

}  // namespace v4l2emu::importer
