#include "emulator/text/words.h"

#include <cstdint>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "emulator/abi/text.h"

namespace v4l2emu::text {

std::string Lower(std::string_view text) { return absl::AsciiStrToLower(abi::ToAbsl(text)); }

std::string TitleFor(std::string name) {
  for (size_t i = 0; i < name.size(); ++i) {
    if (name[i] == '_') name[i] = ' ';
    if (i == 0 || name[i - 1] == ' ') name[i] = absl::ascii_toupper(static_cast<uint8_t>(name[i]));
  }
  return name;
}

std::string_view Trimmed(std::string_view text) {
  const absl::string_view trimmed = absl::StripAsciiWhitespace(abi::ToAbsl(text));
  return {trimmed.data(), trimmed.size()};
}

bool Consume(std::string_view& text, std::string_view prefix) {
  if (!absl::StartsWithIgnoreCase(abi::ToAbsl(text), abi::ToAbsl(prefix))) return false;
  text.remove_prefix(prefix.size());
  return true;
}

}  // namespace v4l2emu::text
