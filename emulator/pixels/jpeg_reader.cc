// Reads JPEG through libjpeg's own interface. TurboJPEG's knows only the common subsamplings, and
// does not tell one warning from another.
#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstdio>
#include <vector>

// These need <cstdio> before them, and this order.
// clang-format off
#include <jpeglib.h>
#include <jerror.h>
// clang-format on

#include "emulator/pixels/jpeg.h"
#include "emulator/pixels/packing.h"
#include "emulator/pixels/scene_formats.h"

namespace v4l2emu::pixels {
namespace {

// Each scan passes over the whole picture, and a small file can have thousands.
constexpr int kMaxScans = 500;

// libjpeg leaves a failing call by longjmp, so the methods that call it hold nothing with a
// destructor.
class JpegReader {
 public:
  JpegReader() {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = OnError;
    errors_.emit_message = OnMessage;
    progress_.progress_monitor = OnProgress;
  }
  JpegReader(const JpegReader&) = delete;
  JpegReader& operator=(const JpegReader&) = delete;
  ~JpegReader() { jpeg_destroy_decompress(&jpeg_); }

  bool ReadHeader(std::span<const uint8_t> file) {
    if (setjmp(exit_) != 0) return false;
    jpeg_create_decompress(&jpeg_);
    jpeg_.progress = &progress_;
    jpeg_mem_src(&jpeg_, file.data(), file.size());
    jpeg_read_header(&jpeg_, TRUE);
    return true;
  }

  Size size() const { return {jpeg_.image_width, jpeg_.image_height}; }

  bool ReadPixels(const Plane& rgb) {
    const bool inks = jpeg_.out_color_space == JCS_CMYK;  // Also from YCCK.
    if (inks) {
      ink_row_.resize(size_t{jpeg_.image_width} * 4);
    } else {
      jpeg_.out_color_space = JCS_RGB;
    }
    if (setjmp(exit_) != 0) return false;
    jpeg_start_decompress(&jpeg_);
    while (jpeg_.output_scanline < jpeg_.output_height) {
      uint8_t* const pixels = rgb.Row(jpeg_.output_scanline);
      JSAMPROW row = ink_row_.empty() ? pixels : ink_row_.data();
      jpeg_read_scanlines(&jpeg_, &row, 1);
      if (!ink_row_.empty()) InksToRgb(pixels);
    }
    if (ended_early_ && !HasEveryScan()) Fail(kEndsEarly);
    return true;
  }

  absl::Status Failure() const { return absl::InvalidArgumentError("bad JPEG: " + error_); }

 private:
  static constexpr const char* kEndsEarly = "Premature end of JPEG file";

  static JpegReader& Of(j_common_ptr jpeg) { return *static_cast<JpegReader*>(jpeg->client_data); }

  [[noreturn]] void Fail(const char* message) {
    error_ = message;
    std::longjmp(exit_, 1);
  }

  static void OnError(j_common_ptr jpeg) {
    std::array<char, JMSG_LENGTH_MAX> message;
    jpeg->err->format_message(jpeg, message.data());
    Of(jpeg).Fail(Of(jpeg).ended_early_ ? kEndsEarly : message.data());
  }

  // Most warnings are about padding or a header's field, and cost no pixel. After these, libjpeg
  // would make up a part of the picture.
  static void OnMessage(j_common_ptr jpeg, int /*level*/) {
    const int code = jpeg->err->msg_code;
    if (code == JWRN_JPEG_EOF) Of(jpeg).ended_early_ = true;
    if (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_ARITH_BAD_CODE ||
        code == JWRN_MUST_RESYNC) {
      OnError(jpeg);
    }
  }

  static void OnProgress(j_common_ptr jpeg) {
    JpegReader& reader = Of(jpeg);
    if (reader.jpeg_.input_scan_number > kMaxScans) reader.Fail("it has more than 500 scans");
  }

  // Whether a file without its end marker lacks nothing else.
  bool HasEveryScan() const {
    // Arithmetic coding gives no sign of a scan that is cut short.
    if (jpeg_.arith_code != 0) return false;
    for (int i = 0; i < jpeg_.num_components; ++i) {
      if (jpeg_.comp_info[i].quant_table == nullptr) return false;
      if (jpeg_.coef_bits != nullptr &&
          std::count(jpeg_.coef_bits[i], jpeg_.coef_bits[i] + DCTSIZE2, 0) != DCTSIZE2) {
        return false;
      }
    }
    return true;
  }

  // Without a colour profile: each ink takes away its share of the light.
  void InksToRgb(uint8_t* rgb) const {
    // Adobe's files, which are nearly all, store 255 for no ink.
    const int invert = jpeg_.saw_Adobe_marker != 0 ? 0 : 255;
    for (size_t x = 0; x < jpeg_.output_width; ++x) {
      const int light = ink_row_[4 * x + 3] ^ invert;
      for (size_t i = 0; i < 3; ++i) {
        rgb[3 * x + i] = static_cast<uint8_t>(((ink_row_[4 * x + i] ^ invert) * light + 127) / 255);
      }
    }
  }

  jpeg_decompress_struct jpeg_ = {};
  jpeg_error_mgr errors_ = {};
  jpeg_progress_mgr progress_ = {};
  std::jmp_buf exit_ = {};
  std::string error_;
  std::vector<uint8_t> ink_row_;
  bool ended_early_ = false;
};

}  // namespace

absl::StatusOr<Image> DecodeJpeg(std::span<const uint8_t> file, ImagePool& pool) {
  JpegReader reader;
  if (!reader.ReadHeader(file)) return reader.Failure();
  const Size size = reader.size();
  if (absl::Status status = CheckDecodedSize(size); !status.ok()) return status;
  const size_t stride = size_t{size.width} * 3;
  const std::shared_ptr<uint8_t> rgb = pool.Allocate(stride * size.height);
  Image image = pool.New(kRgb, size);
  if (rgb == nullptr || !image) return OutOfMemory(size);
  if (!reader.ReadPixels({rgb.get(), stride})) return reader.Failure();
  Unpack({{{rgb.get(), stride}}}, *FindPixelFormat(V4L2_PIX_FMT_RGB24), image);
  return image;
}

}  // namespace v4l2emu::pixels
