#include "emulator/pixels/bit_fields.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "emulator/pixels/planes.h"

namespace v4l2emu::pixels {
namespace {

constexpr uint32_t kMaxFieldBits = 16;
constexpr uint32_t kMaxGroupBits = 4096;

template <class... Words>
absl::Status BadLayout(const Words&... words) {
  return absl::InvalidArgumentError(absl::StrCat(words...));
}

std::string ChannelLetters(const PixelFormat& format) {
  if (format.yuv()) return "YUV";
  return format.samples.family == abi::CodeFamily::kRgb ? "RGB" : "Y";
}

// Returns the plane's bytes in a group.
absl::StatusOr<uint32_t> ParsePlane(const std::string& text, uint32_t plane, PixelFormat& format) {
  const std::string channels = ChannelLetters(format);
  std::map<char, std::vector<size_t>> fields_of;
  uint32_t offset = 0;
  const std::vector<std::string> words = absl::StrSplit(text, ' ', absl::SkipEmpty());
  for (const std::string& word : words) {
    const std::pair<std::string, std::string> numbers =
        absl::StrSplit(word.substr(1), absl::MaxSplits('*', 1));
    const size_t channel = channels.find(absl::ascii_toupper(static_cast<uint8_t>(word[0])));
    uint32_t bits = 0;
    uint32_t repeats = 1;
    if ((channel == std::string::npos && word[0] != 'A' && word[0] != 'X') ||
        !absl::SimpleAtoi(numbers.first, &bits) || bits == 0 || bits > kMaxFieldBits ||
        (word.find('*') != std::string::npos && !absl::SimpleAtoi(numbers.second, &repeats))) {
      return BadLayout("\"", word, "\" is not one of the letters ", channels, "AX with 1 to ",
                       kMaxFieldBits, " bits, such as ", channels.substr(0, 1), "8");
    }
    for (; repeats > 0; --repeats, offset += bits) {
      if (offset + bits > kMaxGroupBits)
        return BadLayout("a group has over ", kMaxGroupBits, " bits");
      if (word[0] == 'X') continue;
      if (word[0] != 'A') fields_of[word[0]].push_back(format.fields.size());
      format.fields.push_back({.plane = plane,
                               .offset = offset,
                               .bits = bits,
                               .channel = word[0] == 'A' ? BitField::kOnes : channel});
    }
  }
  if (fields_of.empty()) return BadLayout("plane ", plane, " holds no samples");
  if (offset % 8 != 0) return BadLayout("plane ", plane, " has ", offset, " bits, not whole bytes");
  for (const auto& [letter, places] : fields_of) {
    const auto count = static_cast<uint32_t>(places.size());
    if (plane == 0) format.group.width = std::max(format.group.width, count);
    for (uint32_t i = 0; i < count; ++i) {
      format.fields[places[i]].index = i;
      format.fields[places[i]].count = count;
    }
  }
  return offset / 8;
}

// Where a field lies in each group of a line: in at most three bytes.
class FieldPlace {
 public:
  FieldPlace(const BitField& field, const PixelFormat& format)
      : step_(field.plane == 0 ? format.group_bytes : format.chroma_bytes),
        bytes_((field.offset % 8 + field.bits + 7) / 8),
        lowest_(field.offset / 8 + (format.big_endian ? bytes_ - 1 : 0)),
        higher_(format.big_endian ? -1 : 1),
        shift_(format.big_endian ? 8 * bytes_ - field.offset % 8 - field.bits : field.offset % 8),
        mask_((1U << field.bits) - 1) {}

  // Into bits that are 0.
  template <class ValueOf>
  void Put(uint8_t* line, size_t groups, ValueOf value_of) const {
    for (uint32_t byte = 0; byte < bytes_; ++byte) {
      uint8_t* out = line + lowest_ + higher_ * byte;
      const size_t step = step_;
      const uint32_t shift = shift_;
      for (size_t i = 0; i < groups; ++i) {
        out[i * step] |= static_cast<uint8_t>(value_of(i) << shift >> (8 * byte));
      }
    }
  }

  uint32_t Get(const uint8_t* line, size_t group) const {
    const uint8_t* in = line + group * step_ + lowest_;
    uint32_t value = 0;
    for (uint32_t byte = 0; byte < bytes_; ++byte)
      value |= uint32_t{in[higher_ * byte]} << (8 * byte);
    return value >> shift_ & mask_;
  }

 private:
  size_t step_;
  uint32_t bytes_;
  size_t lowest_;
  ptrdiff_t higher_;
  uint32_t shift_;
  uint32_t mask_;
};

// The pixels that one of a field's samples stands for.
Size CellOf(const BitField& field, const PixelFormat& format) {
  return {format.group.width / field.count, field.plane == 0 ? 1 : format.group.height};
}

// Whether white has every bit set at any depth. Other samples change depth by shifting.
bool SpansAllBits(const Encoding& encoding, size_t channel) {
  return !encoding.raw() && !encoding.limited_range && !(encoding.yuv() && channel > 0);
}

template <typename Sample>
void PackField(const Image& image, const PixelFormat& format, const BitField& field, uint32_t y,
               uint8_t* line) {
  const FieldPlace place(field, format);
  const size_t width = format.group.width;
  const size_t groups = image.width() / width;
  const uint32_t down = 16 - field.bits;
  if (field.channel == BitField::kOnes) {
    return place.Put(line, groups, [=](size_t) { return 0xffffU >> down; });
  }
  const Encoding& encoding = image.encoding();
  const uint32_t up = SpansAllBits(encoding, field.channel) ? 0x101 : 1U << (16 - encoding.depth);
  const Size cell = CellOf(field, format);
  const Plane& plane = image.plane(field.channel);
  const Sample* in = plane.Row<Sample>(size_t{y} * cell.height) + size_t{field.index} * cell.width;
  const size_t stride = plane.stride / sizeof(Sample);
  const uint32_t area = cell.width * cell.height;
  if (area == 1)
    return place.Put(line, groups, [=](size_t i) { return in[i * width] * up >> down; });
  place.Put(line, groups, [=](size_t i) {
    uint32_t sum = area / 2;
    for (size_t row = 0; row < cell.height; ++row) {
      for (size_t x = 0; x < cell.width; ++x) sum += in[row * stride + i * width + x];
    }
    return sum / area * up >> down;
  });
}

template <typename Sample>
void UnpackField(const Plane& from, const PixelFormat& format, const BitField& field,
                 const Image& image) {
  const FieldPlace place(field, format);
  const Size cell = CellOf(field, format);
  const size_t width = format.group.width;
  const bool stretched = field.bits < 8 && SpansAllBits(image.encoding(), field.channel);
  const uint32_t down = 16 - image.encoding().depth;
  for (uint32_t y = 0; y < image.height(); ++y) {
    const uint8_t* in = from.Row(y / cell.height);
    Sample* out = image.plane(field.channel).Row<Sample>(y) + size_t{field.index} * cell.width;
    for (size_t i = 0; i < image.width() / width; ++i) {
      const uint32_t value = place.Get(in, i);
      const uint32_t sample =
          stretched ? value * 255 / ((1U << field.bits) - 1) : value << (16 - field.bits) >> down;
      std::fill_n(out + i * width, cell.width, static_cast<Sample>(sample));
    }
  }
}

}  // namespace

absl::Status SetBitFields(std::string_view text, PixelFormat& format) {
  const std::vector<std::string> planes = absl::StrSplit(std::string(text), '|');
  if (planes.size() > kMaxPlanes) return BadLayout("there are over ", kMaxPlanes, " planes");
  format.packing = Packing::kBitFields;
  for (uint32_t i = 0; i < planes.size(); ++i) {
    const absl::StatusOr<uint32_t> bytes = ParsePlane(planes[i], i, format);
    if (!bytes.ok()) return bytes.status();
    if (i == 2 && *bytes != format.chroma_bytes) return BadLayout("planes 1 and 2 differ in size");
    (i == 0 ? format.group_bytes : format.chroma_bytes) = *bytes;
  }
  for (const BitField& field : format.fields) {
    if (format.group.width % field.count == 0) continue;
    return BadLayout(field.count, " samples of one channel cannot share ", format.group.width,
                     " pixels");
  }
  // These keep the largest frame within 32 bits.
  if (planes.size() == 1 && format.group_bytes > 8 * format.group.width) {
    return BadLayout("a pixel takes over 8 bytes");
  }
  if (planes.size() > 1 && (format.group_bytes > 2 * format.group.width ||
                            format.chroma_bytes > 2 * format.group_bytes)) {
    return BadLayout("plane 0 takes over 2 bytes a pixel, or another over twice as many as it");
  }
  return absl::OkStatus();
}

void PackBitFields(const Image& image, const PixelFormat& format, const Planes& to) {
  const auto pack = image.encoding().depth > 8 ? PackField<uint16_t> : PackField<uint8_t>;
  std::vector<uint8_t> line;
  for (uint32_t plane = 0; plane < PlaneCount(format); ++plane) {
    const Size extent = PlaneExtent(format, plane, image.size());
    for (uint32_t y = 0; y < extent.height; ++y) {
      line.assign(extent.width, 0);
      for (const BitField& field : format.fields) {
        if (field.plane == plane) pack(image, format, field, y, line.data());
      }
      std::memcpy(to[plane].Row(y), line.data(), line.size());
    }
  }
}

void UnpackBitFields(const Planes& from, const PixelFormat& format, const Image& image) {
  const auto unpack = image.encoding().depth > 8 ? UnpackField<uint16_t> : UnpackField<uint8_t>;
  // For the channels that the format lacks.
  image.FillBlack();
  for (const BitField& field : format.fields) {
    if (field.channel != BitField::kOnes) unpack(from[field.plane], format, field, image);
  }
}

}  // namespace v4l2emu::pixels
