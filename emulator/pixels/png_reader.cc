// Reads PNG through libpng's full interface. Its simplified one scrambles interlaced 16-bit files.
#include <png.h>

#include <csetjmp>
#include <cstring>

#include "emulator/pixels/packing.h"
#include "emulator/pixels/scene_formats.h"

namespace v4l2emu::pixels {
namespace {

// libpng leaves a failing call by longjmp, so the methods that call it hold nothing with a
// destructor.
class PngReader {
 public:
  explicit PngReader(std::span<const uint8_t> file)
      : rest_(file),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, OnError, OnWarning)),
        info_(png_create_info_struct(png_)) {}
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  bool ReadHeader() {
    if (info_ == nullptr) return false;
    if (setjmp(png_jmpbuf(png_)) != 0) return false;
    png_set_read_fn(png_, this, OnRead);
    png_set_benign_errors(png_, 1);
    // Text is of no use here, and a little of it can inflate to megabytes.
    constexpr png_byte kText[] = "tEXt\0zTXt\0iTXt\0sPLT";
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, kText, 4);
    png_read_info(png_, info_);
    return true;
  }

  Size size() const {
    return {png_get_image_width(png_, info_), png_get_image_height(png_, info_)};
  }

  // As 8-bit sRGB, over black.
  bool ReadPixels(const Plane& rgb) {
    if (setjmp(png_jmpbuf(png_)) != 0) return false;
    png_set_expand(png_);
    png_set_gray_to_rgb(png_);
    png_set_scale_16(png_);
    // This also makes sRGB the curve of a file that names none.
    png_set_alpha_mode_fixed(png_, PNG_ALPHA_PNG, PNG_DEFAULT_sRGB);
    if ((png_get_color_type(png_, info_) & PNG_COLOR_MASK_ALPHA) != 0 ||
        png_get_valid(png_, info_, PNG_INFO_tRNS) != 0) {
      const png_color_16 black = {};
      png_set_background_fixed(png_, &black, PNG_BACKGROUND_GAMMA_SCREEN, 0, 0);
    }
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    if (png_get_rowbytes(png_, info_) != rgb.stride) png_error(png_, "it does not convert to RGB");
    for (int pass = 0; pass < passes; ++pass) {
      for (uint32_t y = 0; y < size().height; ++y) png_read_row(png_, rgb.Row(y), nullptr);
    }
    return true;
  }

  absl::Status Failure() const { return absl::InvalidArgumentError("bad or cut PNG: " + error_); }

 private:
  static void OnRead(png_structp png, png_bytep into, size_t count) {
    std::span<const uint8_t>& rest = static_cast<PngReader*>(png_get_io_ptr(png))->rest_;
    if (count > rest.size()) png_error(png, "the file ends before the picture does");
    std::memcpy(into, rest.data(), count);
    rest = rest.subspan(count);
  }
  static void OnError(png_structp png, png_const_charp message) {
    static_cast<PngReader*>(png_get_error_ptr(png))->error_ = message;
    png_longjmp(png, 1);
  }
  static void OnWarning(png_structp /*png*/, png_const_charp /*message*/) {}

  std::span<const uint8_t> rest_;
  std::string error_ = "out of memory";
  png_structp png_;
  png_infop info_;
};

}  // namespace

absl::StatusOr<Image> DecodePng(std::span<const uint8_t> file, ImagePool& pool) {
  PngReader reader(file);
  if (!reader.ReadHeader()) return reader.Failure();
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
