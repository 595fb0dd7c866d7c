// The code under test: a small camera class that knows nothing of the emulator.
#pragma once

#include <fcntl.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <string>
#include <vector>

class Camera {
 public:
  explicit Camera(const std::string& path) : fd_(open(path.c_str(), O_RDWR | O_CLOEXEC)) {}
  Camera(const Camera&) = delete;
  Camera& operator=(const Camera&) = delete;
  ~Camera() { close(fd_); }

  // Both give 0 or an errno.

  // Tries again while the device is busy.
  int SetSize(uint32_t width, uint32_t height) {
    v4l2_format format = {};
    for (int attempt = 0; attempt < 3; ++attempt) {
      format.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
      format.fmt.pix.pixelformat = V4L2_PIX_FMT_YUYV;
      format.fmt.pix.width = width;
      format.fmt.pix.height = height;
      if (ioctl(fd_, VIDIOC_S_FMT, &format) == 0) {
        frame_.resize(format.fmt.pix.sizeimage);
        return 0;
      }
      if (errno != EBUSY) break;
    }
    return errno;
  }

  int Grab() { return read(fd_, frame_.data(), frame_.size()) < 0 ? errno : 0; }

 private:
  int fd_;
  std::vector<uint8_t> frame_;
};
