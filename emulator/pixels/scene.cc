#include "emulator/pixels/scene.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/host/unique_fd.h"
#include "emulator/pixels/convert.h"
#include "emulator/pixels/jpeg.h"
#include "emulator/pixels/scale.h"
#include "emulator/pixels/scene_formats.h"

namespace v4l2emu::pixels {
namespace {

using SceneOr = absl::StatusOr<std::shared_ptr<const Scene>>;

constexpr size_t kMaxFileMib = 1024;
constexpr uint64_t kMaxMegapixels = 128;

class StillScene final : public RecordedScene {
 public:
  explicit StillScene(Image image) : image_(std::move(image)) {}

  uint64_t Phase(uint64_t /*frame*/, Size /*array*/) const override { return 0; }

 private:
  Image Frame(uint64_t /*phase*/, ImagePool& /*pool*/) const override { return image_; }

  Image image_;
};

SceneOr Still(absl::StatusOr<Image> image) {
  if (!image.ok()) return image.status();
  return std::make_shared<StillScene>(*std::move(image));
}

absl::Status ReadAll(int fd, std::span<uint8_t> into) {
  for (size_t done = 0; done < into.size();) {
    const ssize_t count =
        pread(fd, into.data() + done, into.size() - done, static_cast<off_t>(done));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return absl::InvalidArgumentError(std::strerror(errno));
    if (count == 0) return absl::InvalidArgumentError("the file shrank while it was read");
    done += static_cast<size_t>(count);
  }
  return absl::OkStatus();
}

// The file is read, not mapped, so that a later change to it can do no harm.
SceneOr Load(int fd) {
  struct stat info = {};
  if (fstat(fd, &info) != 0) return absl::InvalidArgumentError(std::strerror(errno));
  if (!S_ISREG(info.st_mode)) return absl::InvalidArgumentError("not a regular file");
  const auto size = static_cast<size_t>(info.st_size);
  if (size == 0) return absl::InvalidArgumentError("the file is empty");
  if (size > kMaxFileMib << 20) {
    return absl::InvalidArgumentError(
        absl::StrCat("the file has ", size, " bytes; the limit is ", kMaxFileMib, " MiB"));
  }
  ImagePool pool;
  std::shared_ptr<uint8_t> memory = pool.Allocate(size);
  if (memory == nullptr) return absl::ResourceExhaustedError("out of memory");
  const std::span<uint8_t> file(memory.get(), size);
  if (absl::Status status = ReadAll(fd, file); !status.ok()) return status;

  const std::string_view text(reinterpret_cast<const char*>(file.data()), size);
  if (text.starts_with("\x89PNG")) return Still(DecodePng(file, pool));
  if (text.starts_with("\xff\xd8")) return Still(DecodeJpeg(file, pool));
  if (text.starts_with("YUV4MPEG2 ")) return ParseY4m(std::move(memory), size);
  return absl::InvalidArgumentError("not a PNG, JPEG or Y4M file");
}

}  // namespace

Image RecordedScene::Draw(uint64_t phase, Size array, const Rect& crop, Size size,
                          ImagePool& pool) const {
  const Image frame = Frame(phase, pool);
  // Scaling once is quicker and sharper than going by way of the array.
  if (crop == Rect::Of(array)) return Fit(frame, kRgb, size, pool);
  return Fit(Scale(frame, array, pool).Crop(crop), kRgb, size, pool);
}

absl::Status CheckDecodedSize(Size size) {
  if (!Rect::Of(size).empty() && size.width <= kMaxDimension && size.height <= kMaxDimension &&
      uint64_t{size.width} * size.height <= kMaxMegapixels * 1'000'000) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the picture is ", ToString(size), "; the limits are 1 to ", kMaxDimension,
                   " pixels a side and ", kMaxMegapixels, " megapixels"));
}

bool IsBuiltInScene(std::string_view name) { return BuiltInScene(name) != nullptr; }

SceneOr LoadScene(const std::string& name_or_path) {
  if (auto scene = BuiltInScene(name_or_path)) return scene;
  // Without O_NONBLOCK, opening a FIFO would wait for a writer.
  const host::UniqueFd fd(open(name_or_path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
  if (!fd.valid()) {
    const std::string cause = std::strerror(errno);
    return absl::NotFoundError(absl::StrCat("scene \"", name_or_path, "\": ", cause,
                                            " (the built-in scenes are bars and scroll)"));
  }
  return LoadScene(fd.get(), name_or_path);
}

SceneOr LoadScene(int fd, std::string_view name) {
  SceneOr scene = Load(fd);
  if (scene.ok()) return scene;
  return absl::Status(scene.status().code(), absl::StrCat("scene \"", std::string(name),
                                                          "\": ", scene.status().message()));
}

}  // namespace v4l2emu::pixels
