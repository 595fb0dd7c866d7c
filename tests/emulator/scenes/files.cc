#include "tests/emulator/scenes/files.h"

#include <zlib.h>

#include <cstdio>
#include <cstdlib>

// It needs <cstdio> before it.
#include <jpeglib.h>

#include "emulator/pixels/image.h"
#include "emulator/pixels/scene.h"

namespace v4l2emu::pixels {
namespace {

struct Pass {
  size_t left, top, x_step, y_step;
};

const Bytef* BytesOf(const std::string& text) {
  return reinterpret_cast<const Bytef*>(text.data());
}

std::string Deflated(const std::string& data) {
  uLongf size = compressBound(data.size());
  std::string packed(size, 0);
  compress(reinterpret_cast<Bytef*>(packed.data()), &size, BytesOf(data), data.size());
  return packed.substr(0, size);
}

// With no filter.
std::string PngRow(const Samples& samples, int depth) {
  std::string row(1, 0);
  size_t bits = 0;
  for (const int sample : samples) {
    for (int bit = depth - 1; bit >= 0; --bit, ++bits) {
      if (bits % 8 == 0) row += '\0';
      row.back() = static_cast<char>(row.back() | (sample >> bit & 1) << (7 - bits % 8));
    }
  }
  return row;
}

}  // namespace

std::string BigEndian(size_t number, int bytes) {
  std::string text;
  while (bytes-- > 0) text += static_cast<char>(number >> 8 * bytes);
  return text;
}

std::string Chunk(const std::string& name, const std::string& data) {
  const std::string body = name + data;
  return BigEndian(data.size(), 4) + body + BigEndian(crc32_z(0, BytesOf(body), body.size()), 4);
}

std::string PngFile::With(const Samples& samples) const {
  const std::vector<Pass> adam7 = {{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4},
                                   {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}};
  const size_t channels = samples.size() / size.width / size.height;
  std::string rows;
  for (const Pass& pass : interlaced ? adam7 : std::vector<Pass>{{0, 0, 1, 1}}) {
    for (size_t y = pass.top; y < size.height && pass.left < size.width; y += pass.y_step) {
      Samples row;
      for (size_t x = pass.left; x < size.width; x += pass.x_step) {
        const int* pixel = &samples[(y * size.width + x) * channels];
        row.insert(row.end(), pixel, pixel + channels);
      }
      rows += PngRow(row, depth);
    }
  }
  const std::string header = BigEndian(size.width, 4) + BigEndian(size.height, 4) +
                             static_cast<char>(depth) + static_cast<char>(kind) +
                             BigEndian(interlaced ? 1 : 0, 3);
  return "\x89PNG\r\n\x1a\n" + Chunk("IHDR", header) + before + Chunk("IDAT", Deflated(rows)) +
         after + Chunk("IEND", "");
}

std::string JpegFile::With(const std::function<Samples(int x, int y)>& pixel) const {
  constexpr J_COLOR_SPACE kGiven[] = {JCS_RGB, JCS_GRAYSCALE, JCS_RGB, JCS_CMYK, JCS_CMYK};
  constexpr J_COLOR_SPACE kStored[] = {JCS_YCbCr, JCS_GRAYSCALE, JCS_RGB, JCS_CMYK, JCS_YCCK};
  jpeg_error_mgr errors = {};
  jpeg_compress_struct jpeg = {.err = jpeg_std_error(&errors)};
  jpeg_create_compress(&jpeg);
  uint8_t* data = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&jpeg, &data, &size);
  jpeg.image_width = 48;
  jpeg.image_height = 32;
  jpeg.input_components = static_cast<int>(pixel(0, 0).size());
  jpeg.in_color_space = kGiven[kind];
  jpeg_set_defaults(&jpeg);
  jpeg_set_colorspace(&jpeg, kStored[kind]);
  jpeg_set_quality(&jpeg, 100, TRUE);
  jpeg.comp_info[0].h_samp_factor = static_cast<int>(sampling.width);
  jpeg.comp_info[0].v_samp_factor = static_cast<int>(sampling.height);
  jpeg.arith_code = arithmetic ? TRUE : FALSE;
  if (!adobe) jpeg.write_Adobe_marker = FALSE;
  if (progressive) jpeg_simple_progression(&jpeg);
  jpeg_start_compress(&jpeg, TRUE);
  for (int y = 0; y < 32; ++y) {
    std::vector<uint8_t> row;
    for (int x = 0; x < 48; ++x) {
      for (const int sample : pixel(x, y)) row.push_back(static_cast<uint8_t>(sample));
    }
    JSAMPROW start = row.data();
    jpeg_write_scanlines(&jpeg, &start, 1);
  }
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
  std::string file(data, data + size);
  std::free(data);
  return file;
}

Samples Seen(const std::string& file, Size size) {
  ImagePool pool;
  const Image image = DecodeScene(file, "file").value()->Draw(0, size, Rect::Of(size), size, pool);
  Samples samples;
  for (size_t y = 0; y < size.height; ++y) {
    for (size_t x = 0; x < size.width; ++x) {
      for (size_t i = 0; i < 3; ++i) samples.push_back(image.plane(i).Row(y)[x]);
    }
  }
  return samples;
}

std::string Refusal(const std::string& file) {
  return std::string(DecodeScene(file, "file").status().message());
}

}  // namespace v4l2emu::pixels
