// bench_isp_client FRAMES PICTURES PARAMETERS STATISTICS
// Captures 1080p NV12 from these three nodes of an rkisp1, with every block and meter enabled and
// new gains for each frame. Prints how many frames were dropped, and the rate of the timestamps.
#include <err.h>
#include <fcntl.h>
#include <linux/rkisp1-config.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <string>

#include "emulator/host/unique_fd.h"

namespace {

constexpr uint16_t kWidth = 1920;
constexpr uint16_t kHeight = 1080;
constexpr uint32_t kBuffers = 4;

class Queue {
 public:
  Queue(const char* path, uint32_t type) : node_(open(path, O_RDWR)), path_(path), type_(type) {
    v4l2_format format = {.type = type};
    if (planar()) {
      format.fmt.pix_mp = {.width = kWidth, .height = kHeight, .pixelformat = V4L2_PIX_FMT_NV12};
      Call(VIDIOC_S_FMT, format);
      if (format.fmt.pix_mp.plane_fmt[0].sizeimage != kWidth * kHeight * 3 / 2) {
        errx(1, "%s does not give 1080p NV12", path);
      }
    }
    v4l2_requestbuffers request = {kBuffers, type, V4L2_MEMORY_MMAP};
    Call(VIDIOC_REQBUFS, request);
    for (uint32_t i = 0; i < kBuffers && !planar(); ++i) {
      v4l2_buffer buffer = Named(i);
      Call(VIDIOC_QUERYBUF, buffer);
      memory_[i] = mmap(nullptr, buffer.length, PROT_READ | PROT_WRITE, MAP_SHARED, node_.get(),
                        buffer.m.offset);
      if (memory_[i] == MAP_FAILED) err(1, "%s: mmap", path);
    }
  }

  template <class T>
  T& Content(uint32_t index) {
    return *static_cast<T*>(memory_[index]);
  }

  void Start() { Call(VIDIOC_STREAMON, type_); }

  void Give(uint32_t index, uint32_t bytes = 0) {
    v4l2_buffer buffer = Named(index);
    buffer.bytesused = bytes;
    Call(VIDIOC_QBUF, buffer);
  }

  v4l2_buffer Take() {
    v4l2_buffer buffer = Named(0);
    Call(VIDIOC_DQBUF, buffer);
    if ((buffer.flags & V4L2_BUF_FLAG_ERROR) != 0) errx(1, "%s: a buffer has failed", path_);
    return buffer;
  }

 private:
  bool planar() const { return V4L2_TYPE_IS_MULTIPLANAR(type_); }

  v4l2_buffer Named(uint32_t index) {
    v4l2_buffer buffer = {.index = index, .type = type_, .memory = V4L2_MEMORY_MMAP};
    if (planar()) {
      buffer.m.planes = &plane_;
      buffer.length = 1;
    }
    return buffer;
  }

  template <class T>
  void Call(unsigned long request, T& argument) {
    if (ioctl(node_.get(), request, &argument) < 0)
      err(1, "%s: ioctl %lu", path_, _IOC_NR(request));
  }

  v4l2emu::host::UniqueFd node_;
  const char* path_;
  uint32_t type_;
  v4l2_plane plane_ = {};
  std::array<void*, kBuffers> memory_ = {};
};

void SetShading(rkisp1_cif_isp_lsc_config& shading) {
  for (auto* table :
       {shading.r_data_tbl, shading.gr_data_tbl, shading.gb_data_tbl, shading.b_data_tbl}) {
    for (int y = 0; y < 17; ++y) {
      for (int x = 0; x < 17; ++x) {
        table[y][x] = static_cast<uint16_t>(1024 + 4 * ((x - 8) * (x - 8) + (y - 8) * (y - 8)));
      }
    }
  }
  std::ranges::fill(shading.x_size_tbl, kWidth / 16);
  std::ranges::fill(shading.y_size_tbl, kHeight / 16);
}

// The meters are as libcamera sets them.
rkisp1_params_cfg EveryBlock() {
  constexpr uint32_t kBlocks =
      RKISP1_CIF_ISP_MODULE_BLS | RKISP1_CIF_ISP_MODULE_LSC | RKISP1_CIF_ISP_MODULE_AWB_GAIN |
      RKISP1_CIF_ISP_MODULE_CTK | RKISP1_CIF_ISP_MODULE_GOC | RKISP1_CIF_ISP_MODULE_CPROC |
      RKISP1_CIF_ISP_MODULE_AWB | RKISP1_CIF_ISP_MODULE_AEC | RKISP1_CIF_ISP_MODULE_HST;
  rkisp1_params_cfg parameters = {kBlocks, kBlocks, kBlocks};
  rkisp1_cif_isp_isp_other_cfg& blocks = parameters.others;
  blocks.bls_config.fixed_val = {256, 256, 256, 256};
  SetShading(blocks.lsc_config);
  blocks.awb_gain_config = {400, 260, 400, 260};
  blocks.ctk_config = {{{192, 0x7e0, 0x7e0}, {0x7e0, 192, 0x7e0}, {0x7e0, 0x7e0, 192}}};
  blocks.goc_config.mode = RKISP1_CIF_ISP_GOC_MODE_EQUIDISTANT;
  for (int i = 0; i <= 16; ++i) {
    blocks.goc_config.gamma_y[i] = static_cast<uint16_t>(1023 * std::pow(i / 16., 1 / 2.2));
  }
  blocks.cproc_config = {.contrast = 140, .brightness = 4, .sat = 140, .hue = 4};

  rkisp1_cif_isp_isp_meas_cfg& meters = parameters.meas;
  const rkisp1_cif_isp_window whole = {0, 0, kWidth, kHeight};
  const rkisp1_cif_isp_window middle = {kWidth / 8, kHeight / 8, kWidth * 3 / 4, kHeight * 3 / 4};
  meters.awb_meas_config = {middle, RKISP1_CIF_ISP_AWB_MODE_YCBCR, 250, 16, 250, 16, 0, 128, 128};
  meters.aec_config = {.mode = RKISP1_CIF_ISP_EXP_MEASURING_MODE_1, .meas_window = whole};
  meters.hst_config = {RKISP1_CIF_ISP_HISTOGRAM_MODE_RGB_COMBINED, 10, whole};
  std::ranges::fill(meters.hst_config.hist_weight, 1);
  return parameters;
}

void CheckStatistics(const rkisp1_stat_buffer& statistics) {
  constexpr uint32_t kAll =
      RKISP1_CIF_ISP_STAT_AWB | RKISP1_CIF_ISP_STAT_AUTOEXP | RKISP1_CIF_ISP_STAT_HIST;
  if ((statistics.meas_type & kAll) != kAll || statistics.params.awb.awb_mean[0].cnt == 0) {
    errx(1, "the statistics are incomplete");
  }
}

double SecondsOf(const v4l2_buffer& buffer) {
  return static_cast<double>(buffer.timestamp.tv_sec) +
         static_cast<double>(buffer.timestamp.tv_usec) / 1e6;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) errx(2, "usage: %s FRAMES PICTURES PARAMETERS STATISTICS", argv[0]);
  const auto frames = static_cast<uint32_t>(std::stoul(argv[1]));
  Queue pictures(argv[2], V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE);
  Queue parameters(argv[3], V4L2_BUF_TYPE_META_OUTPUT);
  Queue statistics(argv[4], V4L2_BUF_TYPE_META_CAPTURE);
  rkisp1_params_cfg settings = EveryBlock();
  const auto give_parameters = [&](uint32_t index) {
    settings.others.awb_gain_config.gain_red ^= 1;
    parameters.Content<rkisp1_params_cfg>(index) = settings;
    parameters.Give(index, sizeof(settings));
  };
  for (uint32_t i = 0; i < kBuffers; ++i) {
    give_parameters(i);
    statistics.Give(i);
    pictures.Give(i);
  }
  for (Queue* queue : {&parameters, &statistics, &pictures}) queue->Start();

  v4l2_buffer first = {};
  v4l2_buffer last = {};
  for (uint32_t frame = 0; frame < frames; ++frame) {
    last = pictures.Take();
    if (frame == 0) first = last;
    const uint32_t measured = statistics.Take().index;
    CheckStatistics(statistics.Content<rkisp1_stat_buffer>(measured));
    give_parameters(parameters.Take().index);
    statistics.Give(measured);
    pictures.Give(last.index);
  }
  std::printf("%u %f\n", last.sequence - first.sequence + 1 - frames,
              (frames - 1) / (SecondsOf(last) - SecondsOf(first)));
}
