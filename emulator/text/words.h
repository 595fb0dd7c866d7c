// Small things to do with names and keywords.
#pragma once

#include <string>
#include <string_view>

namespace v4l2emu::text {

std::string Lower(std::string_view text);
// "my_control" as "My Control".
std::string TitleFor(std::string name);
std::string_view Trimmed(std::string_view text);
// Removes `prefix`, in either letter case, if `text` starts with it.
bool Consume(std::string_view& text, std::string_view prefix);

}  // namespace v4l2emu::text
