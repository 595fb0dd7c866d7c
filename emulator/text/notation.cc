#include "emulator/text/notation.h"

#include <algorithm>
#include <charconv>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "emulator/abi/text.h"
#include "emulator/text/suggest.h"
#include "emulator/text/text.h"
#include "emulator/text/words.h"

namespace v4l2emu::text {
namespace {

struct Key {
  const char* name;
  const abi::Names& names;
  uint32_t& (*in)(abi::Format&);
};

constexpr Key kKeys[] = {
    {"field", abi::kFields, [](abi::Format& f) -> uint32_t& { return f.field; }},
    {"colorspace", abi::kColorspaces,
     [](abi::Format& f) -> uint32_t& { return f.colorimetry.colorspace; }},
    {"xfer", abi::kTransferFunctions,
     [](abi::Format& f) -> uint32_t& { return f.colorimetry.transfer; }},
    {"ycbcr", abi::kEncodings, [](abi::Format& f) -> uint32_t& { return f.colorimetry.encoding; }},
    {"quantization", abi::kQuantizations,
     [](abi::Format& f) -> uint32_t& { return f.colorimetry.quantization; }},
};

absl::Status SetKey(const std::string& word, abi::Format& format) {
  const std::pair<std::string, std::string> parts = absl::StrSplit(word, absl::MaxSplits(':', 1));
  for (const Key& key : kKeys) {
    if (Lower(parts.first) != key.name) continue;
    // A number stands for what media-ctl prints as "unknown". "709" is a name.
    const std::optional<uint32_t> number = ParseNumber(parts.second);
    const absl::StatusOr<uint32_t> value =
        parts.second.starts_with("0x") && number && *number <= UINT16_MAX
            ? *number
            : ParseName(parts.second, key.names, key.name);
    if (value.ok()) key.in(format) = *value;
    return value.status();
  }
  return absl::InvalidArgumentError(absl::StrFormat("a format has no key %s%s", Quoted(parts.first),
                                                    Suggestion(parts.first, NamesIn(kKeys))));
}

}  // namespace

std::optional<uint32_t> ParseNumber(std::string_view text) {
  text = Trimmed(text);
  const int base = Consume(text, "0x") ? 16 : 10;
  uint32_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

absl::StatusOr<uint32_t> ParseName(std::string_view name, const abi::Names& names,
                                   const char* what) {
  name = Trimmed(name);
  if (const std::optional<uint32_t> value = names.Find(name)) return *value;
  std::string_view bare = name;
  Consume(bare, "MEDIA_BUS_FMT_");
  return absl::InvalidArgumentError(absl::StrFormat("unknown %s %s%s", what, Quoted(name),
                                                    Suggestion(bare, NamesIn(names.entries()))));
}

absl::StatusOr<uint32_t> ParseCode(std::string_view text) {
  if (Lower(text) == "unknown") return 0;
  if (const std::optional<uint32_t> number = ParseNumber(text)) return *number;
  return ParseName(text, abi::kBusCodes, "media bus code");
}

absl::StatusOr<abi::Format> ParseFormat(std::string_view text, uint32_t field) {
  text = Trimmed(text);
  Consume(text, "fmt:");
  const std::vector<std::string> words =
      absl::StrSplit(absl::StrReplaceAll(abi::ToAbsl(text), {{" / ", "/"}, {" x ", "x"}}),
                     absl::ByAnyChar(" \t"), absl::SkipEmpty());
  const size_t slash = words.empty() ? std::string::npos : words[0].find('/');
  const std::optional<Size> size =
      slash == std::string::npos ? std::nullopt : ParseSize(words[0].substr(slash + 1));
  if (!size) {
    const bool has_interval = text.find('@') != std::string_view::npos;
    return absl::InvalidArgumentError(Quoted(text) +
                                      " is not a format like \"SRGGB8_1X8/640x480\"" +
                                      (has_interval ? "; give the rate as `fps`" : ""));
  }
  const absl::StatusOr<uint32_t> code = ParseCode(words[0].substr(0, slash));
  if (!code.ok()) return code.status();
  abi::Format format = {*code, *size, field, abi::DefaultColorimetry(*code)};
  for (size_t i = 1; i < words.size(); ++i) {
    if (absl::Status status = SetKey(words[i], format); !status.ok()) return status;
  }
  return format;
}

bool IsKnown(abi::Format format) {
  return abi::kBusCodes.Has(format.code) &&
         std::all_of(std::begin(kKeys), std::end(kKeys),
                     [&](const Key& key) { return key.names.Has(key.in(format)); });
}

std::string FormatText(const abi::Format& format) {
  abi::Format wanted = format;
  abi::Format implied = {format.code, format.size, V4L2_FIELD_NONE,
                         abi::DefaultColorimetry(format.code)};
  std::string text = abi::Brief(implied);
  for (const Key& key : kKeys) {
    if (key.in(wanted) == key.in(implied)) continue;
    absl::StrAppendFormat(&text, " %s:%s", key.name, key.names.NameOf(key.in(wanted)));
  }
  return text;
}

}  // namespace v4l2emu::text
