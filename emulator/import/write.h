// The pieces of Write.
#pragma once

#include <string>
#include <vector>

#include "emulator/board/board.h"
#include "emulator/import/message.h"

namespace v4l2emu::importer {

// write_pad.cc
std::vector<std::string> Rates(const std::vector<Fraction>& intervals);
Message WritePad(const board::Pad& pad, const board::Entity& entity);
Message WriteSensor(const board::Sensor& sensor);
Message WriteVideo(const board::Video& video, bool has_pad);

// write_control.cc
Message WriteControl(const controls::Spec& spec);

// What `text` makes of each item.
template <class Items, class Text>
std::vector<std::string> Each(const Items& items, const Text& text) {
  std::vector<std::string> texts;
  texts.reserve(std::size(items));
  for (const auto& item : items) texts.push_back(text(item));
  return texts;
}

}  // namespace v4l2emu::importer
