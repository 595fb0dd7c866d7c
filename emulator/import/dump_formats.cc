// The lines of a dump that give the state of a pad.
#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "emulator/abi/text.h"
#include "emulator/board/notation.h"
#include "emulator/board/text.h"
#include "emulator/import/printed.h"

namespace v4l2emu::importer {
namespace {

// A value that media-ctl, too, prints as "unknown".
constexpr uint32_t kUnnamed = 0xff;

// Until 2016 media-ctl had shorter names of its own for the codes.
std::optional<uint32_t> FindOldCode(const std::string& name) {
  constexpr std::pair<std::string_view, std::string_view> kIrregular[] = {
      {"YUYV", "YUYV8_1X16"},      {"UYVY", "UYVY8_1X16"},        {"VUY24", "VUY8_1X24"},
      {"AYUV32", "AYUV8_1X32"},    {"RBG24", "RBG888_1X24"},      {"RGB24", "RGB888_1X24"},
      {"ARGB32", "ARGB8888_1X32"}, {"RGB32", "RGB888_1X32_PADHI"}};
  for (const auto& [old, now] : kIrregular) {
    if (name == old) return abi::kBusCodes.Find(now);
  }
  const std::string depth = name.substr(name.find_last_not_of("0123456789") + 1);
  for (const std::string& guess :
       {absl::StrCat(name, "_1X", depth),  // SGRBG10, SGRBG10_DPCM8, Y8
        absl::StrReplaceAll(name, {{"2X8", "8_2X8"}, {"1_5X8", "8_1_5X8"}}),  // YUYV2X8
        absl::StrReplaceAll(name, {{"METADATA_", "META_"}})}) {  // Before the codes were merged.
    if (const std::optional<uint32_t> code = abi::kBusCodes.Find(guess)) return code;
  }
  return std::nullopt;
}

bool TakeKey(Scanner& in, std::string_view key, const abi::Names& names, uint32_t& value) {
  if (!in.Take(key)) return false;
  value = names.Find(in.Word("],")).value_or(kUnnamed);
  return true;
}

bool TakeLimit(Scanner& in, std::string_view key, Size& size, uint64_t& clock) {
  return in.Take(key) && in.TakeSize(size) && in.Take("@") && in.Number(clock);
}

}  // namespace

std::optional<SeenStream> TakeFormat(Scanner& in, std::string& odd_code) {
  const bool oldest = !in.Take("fmt:");
  const std::string name = absl::AsciiStrToUpper(abi::ToAbsl(in.Word("/]:")));
  SeenStream stream = {.format = {.field = V4L2_FIELD_ANY}};
  if (name.empty() || (!oldest && !in.Take("/")) || !in.TakeSize(stream.format.size))
    return std::nullopt;
  const absl::StatusOr<uint32_t> known = board::ParseCode(name);
  const std::optional<uint32_t> code = known.ok() ? *known : FindOldCode(name);
  if (!code) odd_code = name;
  stream.format.code = code.value_or(0);
  Scanner ahead = in;
  if (Fraction interval; ahead.Take("@") && ahead.Number(interval.numerator) && ahead.Take("/") &&
                         ahead.Number(interval.denominator)) {
    stream.interval = interval;
    in = ahead;
  } else if (Rect crop; oldest && ahead.TakeRect(crop)) {
    stream.selections[V4L2_SEL_TGT_CROP] = crop;
    in = ahead;
  }
  return stream;
}

bool TakeProperty(Scanner& in, SeenStream& stream) {
  abi::Colorimetry& colours = stream.format.colorimetry;
  if (TakeKey(in, "field:", abi::kFields, stream.format.field) ||
      TakeKey(in, "colorspace:", abi::kColorspaces, colours.colorspace) ||
      TakeKey(in, "xfer:", abi::kTransferFunctions, colours.transfer) ||
      TakeKey(in, "ycbcr:", abi::kEncodings, colours.encoding) ||
      TakeKey(in, "quantization:", abi::kQuantizations, colours.quantization)) {
    return true;
  }
  const std::optional<uint32_t> target = abi::kSelectionTargets.Find(in.Word(":"));
  Rect rect;
  if (!target || !in.Take(":") || !in.TakeRect(rect)) return false;
  stream.selections[*target] = rect;
  return true;
}

bool TakeTimings(Scanner& in, std::optional<SeenTimings>& timings) {
  if (!in.Take("dv.")) return false;
  SeenTimings& seen = timings ? *timings : timings.emplace();
  if (in.Take("caps:BT.656/1120")) {
    return TakeLimit(in, "min:", seen.min, seen.min_pixel_clock) &&
           TakeLimit(in, "max:", seen.max, seen.max_pixel_clock);
  }
  if (in.Take("detect:BT.656/1120")) seen.detected = board::Lower(in.Word("]"));
  if (in.Take("current:BT.656/1120")) seen.current = board::Lower(in.Word("]"));
  return true;
}

}  // namespace v4l2emu::importer
