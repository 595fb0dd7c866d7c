#include "daemon/cuse/system.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <fstream>
#include <sstream>

#include "absl/strings/str_cat.h"
#include "daemon/cuse/channel.h"

namespace v4l2emu::cuse {
namespace {

// devtmpfs removes only the very inode that it made, so a hidden node is moved and not made anew.
// Nobody can enter this folder, which makes a node harmless if a killed daemon leaves it there.
constexpr char kHidingPlace[] = "/dev/.v4l2-emu/";

bool Exists(const std::string& path) {
  struct stat status = {};
  return lstat(path.c_str(), &status) == 0;
}

absl::Status Move(const std::string& from, const std::string& to, unsigned flags) {
  if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), flags) == 0) return absl::OkStatus();
  return absl::ErrnoToStatus(errno, absl::StrCat("cannot move ", from, " to ", to));
}

}  // namespace

absl::StatusOr<host::UniqueFd> LockNames() {
  absl::StatusOr<host::UniqueFd> fd = OpenControlDevice();
  if (fd.ok() && flock(fd->get(), LOCK_EX) != 0) {
    return absl::ErrnoToStatus(errno, "cannot lock /dev/cuse");
  }
  return fd;
}

bool NameTaken(const std::string& name) {
  constexpr std::array kPlaces = {"/dev/", "/sys/class/cuse/", "/sys/class/video4linux/",
                                  "/sys/bus/media/devices/"};
  return std::any_of(kPlaces.begin(), kPlaces.end(),
                     [&name](const char* place) { return Exists(place + name); });
}

uint32_t FreeMinor(uint32_t major, uint32_t first) {
  uint32_t minor = first;
  while (Exists(absl::StrCat("/sys/dev/char/", major, ":", minor))) ++minor;
  return minor;
}

std::string DriverOf(uint32_t major) {
  std::ifstream devices("/proc/devices");
  // An empty line ends the character devices.
  for (std::string line; std::getline(devices, line) && !line.empty();) {
    uint32_t number = 0;
    std::string driver;
    if (std::istringstream(line) >> number >> driver && number == major) return driver;
  }
  return "";
}

absl::Status ConfirmNode(host::Node& node) {
  const std::string numbers = "/sys/class/cuse/" + node.name + "/dev";
  char colon = 0;
  if (!(std::ifstream(numbers) >> node.major >> colon >> node.minor)) {
    return absl::NotFoundError(numbers + " did not appear; is /sys mounted?");
  }
  struct stat status = {};
  if (lstat(("/dev/" + node.name).c_str(), &status) != 0) {
    return absl::NotFoundError(
        "the kernel made the device, but no node appeared\n"
        "  /dev must be the kernel's devtmpfs, which a container's own /dev is not");
  }
  if (!S_ISCHR(status.st_mode) || status.st_rdev != makedev(node.major, node.minor)) {
    return absl::FailedPreconditionError("something else has taken that name");
  }
  return absl::OkStatus();
}

absl::Status HideNode(const std::string& name) {
  mkdir(kHidingPlace, S_IRWXU);
  return Move("/dev/" + name, kHidingPlace + name, 0);
}

absl::Status UnhideNode(const std::string& name) {
  absl::Status status = Move(kHidingPlace + name, "/dev/" + name, RENAME_NOREPLACE);
  rmdir(kHidingPlace);
  return status;
}

}  // namespace v4l2emu::cuse
