// Commands that a message suggests. Users paste them, so all are put together here.
#pragma once

#include <string>
#include <vector>

namespace v4l2emu::abi {

// A line that makes `sh` run exactly these words, whatever they hold. The first is the program.
std::string ShellCommand(const std::vector<std::string>& words);

}  // namespace v4l2emu::abi
