// YUV4MPEG2: a line of parameters, then frames of planar YUV, each after a line that starts
// "FRAME".
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "emulator/pixels/packing.h"
#include "emulator/pixels/scene_formats.h"

namespace v4l2emu::pixels {
namespace {

constexpr size_t kMaxLine = 4096;

struct Header {
  Size size;
  std::optional<Size> chroma_group = Size{2, 2};  // None in a monochrome file.
  Encoding encoding = {.family = abi::CodeFamily::kYuv, .limited_range = true};

  Size chroma_size() const {
    if (!chroma_group) return {};
    return {RoundUp(size.width, chroma_group->width) / chroma_group->width,
            RoundUp(size.height, chroma_group->height) / chroma_group->height};
  }
  size_t luma_bytes() const { return size_t{size.width} * size.height; }
  size_t chroma_bytes() const { return size_t{chroma_size().width} * chroma_size().height; }
};

class Y4mScene final : public RecordedScene {
 public:
  Y4mScene(const Header& header, std::string file, std::vector<uint32_t> frames)
      : header_(header), file_(std::move(file)), frames_(std::move(frames)) {}

  uint64_t Phase(uint64_t frame, Size /*array*/) const override { return frame % frames_.size(); }
  size_t bytes() const override { return file_.size(); }

 private:
  Image Frame(uint64_t phase, ImagePool& pool) const override {
    Image image = pool.Black(header_.encoding, header_.size);
    if (!image) return {};
    // A Plane can be written to, but these are only read.
    auto* data = reinterpret_cast<uint8_t*>(const_cast<char*>(file_.data())) + frames_[phase];
    CopyPlane({data, header_.size.width}, image.plane(0), header_.size);
    if (!header_.chroma_group) return image;
    for (size_t i = 0; i < 2; ++i) {
      const Plane chroma = {data + header_.luma_bytes() + i * header_.chroma_bytes(),
                            header_.chroma_size().width};
      Upsample(chroma, 1, *header_.chroma_group, image.Channel(1 + i));
    }
    return image;
  }

  Header header_;
  std::string file_;
  std::vector<uint32_t> frames_;  // Where each starts in the file.
};

// Returns whether the word is understood. Frame rate, interlacing and aspect do not matter here.
bool ParseWord(const std::string& word, Header& header) {
  if (word.starts_with('W')) return absl::SimpleAtoi(word.substr(1), &header.size.width);
  if (word.starts_with('H')) return absl::SimpleAtoi(word.substr(1), &header.size.height);
  if (word == "XCOLORRANGE=FULL") header.encoding.limited_range = false;
  if (!word.starts_with('C')) return true;
  if (word == "C422") {
    header.chroma_group = {2, 1};
  } else if (word == "C444") {
    header.chroma_group = {1, 1};
  } else if (word == "Cmono") {
    header.chroma_group.reset();
  } else {
    return word == "C420" || word == "C420jpeg" || word == "C420mpeg2" || word == "C420paldv";
  }
  return true;
}

absl::StatusOr<Header> ParseHeader(std::string_view line) {
  Header header;
  for (size_t space = line.find(' '); space != std::string_view::npos; space = line.find(' ')) {
    line.remove_prefix(space + 1);
    const std::string word(line.substr(0, line.find(' ')));
    if (!ParseWord(word, header)) {
      return absl::InvalidArgumentError(
          absl::StrCat("unsupported Y4M parameter \"", absl::CHexEscape(word),
                       "\"; use 8-bit 420, 422, 444 or mono (ffmpeg -pix_fmt yuv420p)"));
    }
  }
  if (absl::Status status = CheckDecodedSize(header.size); !status.ok()) return status;
  return header;
}

std::optional<std::string_view> TakeLine(std::string_view& text) {
  const size_t end = text.substr(0, kMaxLine).find('\n');
  if (end == std::string_view::npos) return std::nullopt;
  const std::string_view line = text.substr(0, end);
  text.remove_prefix(end + 1);
  return line;
}

}  // namespace

absl::StatusOr<std::shared_ptr<const RecordedScene>> ParseY4m(std::string file) {
  std::string_view rest = file;
  const std::optional<std::string_view> first_line = TakeLine(rest);
  if (!first_line) return absl::InvalidArgumentError("the Y4M header does not end");
  const absl::StatusOr<Header> header = ParseHeader(*first_line);
  if (!header.ok()) return header.status();

  const size_t frame_bytes = header->luma_bytes() + 2 * header->chroma_bytes();
  std::vector<uint32_t> frames;
  while (!rest.empty()) {
    const std::optional<std::string_view> marker = TakeLine(rest);
    if (!marker || !marker->starts_with("FRAME")) {
      return absl::InvalidArgumentError(
          absl::StrCat("Y4M frame ", frames.size() + 1, " does not start with a FRAME line"));
    }
    if (rest.size() < frame_bytes) {
      return absl::InvalidArgumentError(absl::StrCat("Y4M frame ", frames.size() + 1,
                                                     " is cut short: it has ", rest.size(), " of ",
                                                     frame_bytes, " bytes"));
    }
    frames.push_back(static_cast<uint32_t>(file.size() - rest.size()));
    rest.remove_prefix(frame_bytes);
  }
  if (frames.empty()) return absl::InvalidArgumentError("the Y4M file has no frames");
  return std::make_shared<Y4mScene>(*header, std::move(file), std::move(frames));
}

}  // namespace v4l2emu::pixels
