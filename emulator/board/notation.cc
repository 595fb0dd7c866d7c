#include "emulator/board/notation.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "emulator/abi/text.h"

namespace v4l2emu::board {
namespace {

std::optional<PadStream> ParsePadStream(std::string_view text) {
  const size_t slash = text.find('/');
  if (slash == std::string_view::npos) return std::nullopt;
  const std::optional<uint32_t> pad = ParseNumber(text.substr(0, slash));
  const std::optional<uint32_t> stream = ParseNumber(text.substr(slash + 1));
  if (!pad || !stream) return std::nullopt;
  return PadStream{*pad, *stream};
}

}  // namespace

std::optional<Route> ParseRoute(std::string_view text) {
  const size_t bracket = std::min(text.find('['), text.size());
  const std::string state = Lower(Trimmed(text.substr(bracket)));
  const bool active = state.empty() || state == "[active]" || state == "[1]";
  const size_t arrow = text.substr(0, bracket).find("->");
  if (arrow == std::string_view::npos || (!active && state != "[inactive]" && state != "[0]")) {
    return std::nullopt;
  }
  const std::optional<PadStream> sink = ParsePadStream(text.substr(0, arrow));
  const std::optional<PadStream> source = ParsePadStream(text.substr(0, bracket).substr(arrow + 2));
  if (!sink || !source) return std::nullopt;
  return Route{*sink, *source, active};
}

std::string RouteText(const Route& route) {
  return absl::StrFormat("%u/%u -> %u/%u%s", route.sink.pad, route.sink.stream, route.source.pad,
                         route.source.stream, route.active ? "" : " [INACTIVE]");
}

std::optional<uint32_t> ParseVersion(std::string_view text) {
  std::vector<std::string> parts = absl::StrSplit(abi::ToAbsl(text), '.');
  if (parts.size() == 2) parts.emplace_back("0");
  if (parts.size() != 3) return std::nullopt;
  uint32_t version = 0;
  for (size_t i = 0; i < parts.size(); ++i) {
    const std::optional<uint32_t> number = ParseNumber(parts[i]);
    if (!number || (*number > 255 && i < 2)) return std::nullopt;
    // The kernel, too, stops counting stable releases at 255.
    version = version << 8 | std::min(*number, 255U);
  }
  return version;
}

}  // namespace v4l2emu::board
