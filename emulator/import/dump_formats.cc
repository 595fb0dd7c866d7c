// The lines of a dump that give the state of a pad.
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "emulator/abi/text.h"
#include "emulator/board/notation.h"
#include "emulator/board/text.h"
#include "emulator/import/printed.h"

namespace v4l2emu::importer {
namespace {

// A value that media-ctl, too, prints as "unknown".
constexpr uint32_t kUnnamed = 0xff;

constexpr abi::Named kTimingStandards[] = {{"cea-861", V4L2_DV_BT_STD_CEA861},
                                           {"dmt", V4L2_DV_BT_STD_DMT},
                                           {"cvt", V4L2_DV_BT_STD_CVT},
                                           {"gtf", V4L2_DV_BT_STD_GTF},
                                           {"sdi", V4L2_DV_BT_STD_SDI}};

constexpr abi::Named kTimingFlags[] = {
    {"reduced-blanking", V4L2_DV_FL_REDUCED_BLANKING},
    {"can-reduce-fps", V4L2_DV_FL_CAN_REDUCE_FPS},
    {"reduced-fps", V4L2_DV_FL_REDUCED_FPS},
    {"half-line", V4L2_DV_FL_HALF_LINE},
    {"ce-video", V4L2_DV_FL_IS_CE_VIDEO},
    {"first-field-extra-line", V4L2_DV_FL_FIRST_FIELD_EXTRA_LINE},
    {"has-picture-aspect", V4L2_DV_FL_HAS_PICTURE_ASPECT},
    {"has-cea861-vic", V4L2_DV_FL_HAS_CEA861_VIC},
    {"has-hdmi-vic", V4L2_DV_FL_HAS_HDMI_VIC},
    {"can-detect-reduced-fps", V4L2_DV_FL_CAN_DETECT_REDUCED_FPS}};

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

// "1280x720p60 (1650x750) stds:CEA-861 flags:CE-video", of which only the name is taken.
SeenSignal TakeSignal(Scanner& in) {
  SeenSignal signal = {.name = board::Lower(in.Word("]"))};
  const std::string rest = board::Lower(Scanner(in).Until(']', 400).value_or(""));
  for (const absl::string_view word : absl::StrSplit(rest, absl::ByAnyChar(":, \t\n"))) {
    const std::string_view name(word.data(), word.size());
    signal.standards |= abi::Names(kTimingStandards).Find(name).value_or(0);
    signal.flags |= abi::Names(kTimingFlags).Find(name).value_or(0);
  }
  return signal;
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
  if (in.Take("detect:BT.656/1120")) seen.detected = TakeSignal(in);
  if (in.Take("current:BT.656/1120")) seen.current = TakeSignal(in);
  return true;
}

}  // namespace v4l2emu::importer
