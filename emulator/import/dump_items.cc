// The lines of a dump that give the graph.
#include <linux/media.h>

#include <algorithm>

#include "absl/strings/str_split.h"
#include "emulator/abi/names.h"
#include "emulator/board/notation.h"
#include "emulator/board/text.h"
#include "emulator/import/printed.h"

namespace v4l2emu::importer {
namespace {

constexpr size_t kLongestName = 200;  // With room for the white space of a wrapped line.

constexpr abi::Named kPadFlags[] = {{"sink", MEDIA_PAD_FL_SINK},
                                    {"input", MEDIA_PAD_FL_SINK},
                                    {"source", MEDIA_PAD_FL_SOURCE},
                                    {"output", MEDIA_PAD_FL_SOURCE},
                                    {"must_connect", MEDIA_PAD_FL_MUST_CONNECT},
                                    {"internal", 1 << 3}};

constexpr abi::Named kLinkFlags[] = {{"enabled", MEDIA_LNK_FL_ENABLED},
                                     {"active", MEDIA_LNK_FL_ENABLED},
                                     {"immutable", MEDIA_LNK_FL_IMMUTABLE},
                                     {"dynamic", MEDIA_LNK_FL_DYNAMIC}};

constexpr abi::Named kSubdevTypes[] = {{"sensor", MEDIA_ENT_F_CAM_SENSOR},
                                       {"flash", MEDIA_ENT_F_FLASH},
                                       {"lens", MEDIA_ENT_F_LENS},
                                       {"decoder", MEDIA_ENT_F_ATV_DECODER},
                                       {"tuner", MEDIA_ENT_F_TUNER}};

constexpr abi::Named kNodeTypes[] = {{"v4l", MEDIA_ENT_F_IO_V4L},
                                     {"fb", MEDIA_ENT_T_DEVNODE_FB},
                                     {"alsa", MEDIA_ENT_T_DEVNODE_ALSA},
                                     {"dvb", MEDIA_ENT_T_DEVNODE_DVB}};

// In the order in which they are printed.
constexpr std::pair<std::string_view, const char*> kHeaderKeys[] = {
    {"driver", "driver"},           {"model", "model"},
    {"serial", "serial"},           {"bus info", "bus_info"},
    {"hw revision", "hw_revision"}, {"driver version", "driver_version"}};

bool TakeCount(Scanner& in, std::string_view noun, uint32_t& count) {
  if (!in.Number(count) || !in.Take(noun)) return false;
  in.Take("s");
  return true;
}

bool TakeCounts(Scanner& in, PrintedEntity& entity, uint32_t& pad_count) {
  if (!(in.Take("(") && TakeCount(in, "pad", pad_count) && in.Take(",") &&
        TakeCount(in, "link", entity.link_count))) {
    return false;
  }
  if (in.Take(",") && !TakeCount(in, "route", entity.route_count.emplace())) return false;
  return in.Take(")");
}

// The text up to the first place from which `ending` succeeds.
template <class Ending>
std::optional<std::string> TakeName(Scanner& in, const Ending& ending) {
  const std::string_view text = in.rest().substr(0, kLongestName);
  for (size_t length = 0; length < text.size(); ++length) {
    Scanner ahead(in.rest().substr(length));
    if (text[length] == ' ' || text[length] == '\n' || text[length] == '\t' || !ending(ahead))
      continue;
    in = ahead;
    return Unwrap(text.substr(0, length));
  }
  return std::nullopt;
}

bool TakeQuote(Scanner& in) {
  constexpr std::string_view kQuotes[] = {"\"",     "'",      "\u201c", "\u201d",
                                          "\u201e", "\u2033", "\u2018", "\u2019"};
  return std::any_of(std::begin(kQuotes), std::end(kQuotes),
                     [&in](std::string_view quote) { return in.Take(quote); });
}

// The words of "[A,B]", in lower case.
std::optional<std::vector<std::string>> TakeFlagList(Scanner& in) {
  const std::optional<std::string_view> list = in.Take("[") ? in.Until(']', 100) : std::nullopt;
  if (!list) return std::nullopt;
  return std::vector<std::string>(
      absl::StrSplit(board::Lower(*list), absl::ByAnyChar(", \t\n"), absl::SkipEmpty()));
}

// The value after `key`, which then ends `text`. Without the title, prose might start with the same
// word, so the key must start a line and be followed by a column's padding.
std::optional<std::string> CutValue(std::string_view& text, std::string_view key, bool titled) {
  size_t at = text.rfind(std::string("\n").append(key));
  if (at == std::string_view::npos && titled) at = text.rfind(std::string(" ").append(key));
  if (at == std::string_view::npos) return std::nullopt;
  std::string_view value = text.substr(at + 1 + key.size());
  value = value.substr(0, value.find('\n'));
  if (!value.empty() && !value.starts_with(titled ? " " : "  ") && !value.starts_with('\t')) {
    return std::nullopt;
  }
  text = text.substr(0, at);
  return std::string(board::Trimmed(value));
}

}  // namespace

std::optional<PrintedEntity> TakeHead(Scanner& in, uint32_t& pad_count) {
  PrintedEntity entity;
  if (!in.Take("entity") || !in.Number(entity.seen.id) || !in.Take(":")) return std::nullopt;
  in.SkipSpace();
  std::optional<std::string> name =
      TakeName(in, [&](Scanner& ahead) { return TakeCounts(ahead, entity, pad_count); });
  if (!name) return std::nullopt;
  // One space is the dump's. Another is the end of a name that was cut to 31 bytes.
  if (name->ends_with(' ')) name->pop_back();
  entity.seen.name = *name;
  return entity;
}

bool TakeType(Scanner& in, PrintedEntity& entity) {
  if (!in.Take("type")) return false;
  const bool subdev = in.Take("V4L2 subdev");
  if (!subdev) in.Word();
  if (!in.Take("subtype") || in.AtEnd()) return false;
  const std::string_view subtype = in.Word();
  entity.has_type = true;
  entity.subdev = subdev;
  entity.seen.function =
      subdev ? abi::Names(kSubdevTypes).Find(subtype).value_or(0)
             : abi::Names(kNodeTypes).Find(subtype).value_or(MEDIA_ENT_T_DEVNODE_UNKNOWN);
  if (Scanner ahead = in; ahead.Take("flags")) {
    ahead.Take("0x");
    if (ahead.Number(entity.seen.flags, 16)) in = ahead;
  }
  return true;
}

std::optional<board::Route> TakeRoute(Scanner& in) {
  const auto take_end = [&in](board::PadStream& end) {
    return in.Number(end.pad) && in.Take("/") && in.Number(end.stream);
  };
  board::Route route;
  if (!take_end(route.sink) || !in.Take("->") || !take_end(route.source)) return std::nullopt;
  const std::optional<std::vector<std::string>> flags = TakeFlagList(in);
  if (!flags) return std::nullopt;
  const auto has = [&](const char* flag) {
    return std::count(flags->begin(), flags->end(), flag) != 0;
  };
  route.active = has("active") || has("enabled");
  route.fixed = route.active && has("immutable");
  return route;
}

std::optional<uint32_t> TakePadFlags(Scanner& in) {
  uint32_t flags = 0;
  for (Scanner ahead = in;;) {
    const std::string_view word = ahead.Word(",[");
    flags |= abi::Names(kPadFlags).Find(word).value_or(board::ParseNumber(word).value_or(0));
    in = ahead;
    if (!ahead.Take(",")) break;
  }
  if ((flags & (MEDIA_PAD_FL_SINK | MEDIA_PAD_FL_SOURCE)) == 0) return std::nullopt;
  return flags;
}

std::optional<PrintedLink> TakeLink(Scanner& in) {
  PrintedLink link = {.outgoing = in.Take("->")};
  if ((!link.outgoing && !in.Take("<-")) || !TakeQuote(in)) return std::nullopt;
  const std::optional<std::string> name = TakeName(in, [&link](Scanner& ahead) {
    if (!TakeQuote(ahead) || !ahead.Take(":")) return false;
    ahead.Take("pad");
    return ahead.Number(link.other_pad) && Scanner(ahead).Take("[");
  });
  const std::optional<std::vector<std::string>> flags = name ? TakeFlagList(in) : std::nullopt;
  if (!flags) return std::nullopt;
  link.other = *name;
  for (const std::string& flag : *flags) {
    // "[1]" belongs to a command that somebody pasted beside the dump.
    if (flag == "0" || flag == "1") return std::nullopt;
    link.flags |= abi::Names(kLinkFlags).Find(flag).value_or(0);
  }
  return link;
}

std::map<std::string, std::string> ReadHeader(std::string_view text) {
  const std::string lines = "\n" + std::string(text.substr(0, text.rfind("Device topology")));
  const size_t title = lines.rfind("Media device information");
  const bool titled = title != std::string::npos;
  std::string_view rest = std::string_view(lines).substr(titled ? title : 0);
  std::map<std::string, std::string> device;
  for (auto key = std::rbegin(kHeaderKeys); key != std::rend(kHeaderKeys); ++key) {
    if (const std::optional<std::string> value = CutValue(rest, key->first, titled)) {
      device[key->second] = *value;
    }
  }
  return device;
}

}  // namespace v4l2emu::importer
