// How fields replace those of a part or of a base board.
#pragma once

#include "emulator/board/text.h"

namespace v4l2emu::board {

// Applies `changes` to `base`, a message of the same type. Values and lists are replaced, and
// messages merged. Entities, their controls and links are matched one by one, and others added.
// What `remove` names is taken out first.
void Merge(Node& base, Node changes, Faults& faults);

// Puts `entity` in the place of one of a board's entities, and points its links at the new name.
void ReplaceEntity(Node& board, Node& old, Node entity);

}  // namespace v4l2emu::board
