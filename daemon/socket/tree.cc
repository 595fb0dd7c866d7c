#include "daemon/socket/tree.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "daemon/socket/transport.h"
#include "daemon/wire/layout.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::socket {
namespace {

constexpr char kPlatform[] = "sys/devices/platform/";

std::string InRoot(const std::string& path) { return absl::StrCat(wire::kRootName, "/", path); }

// The path gets past the preload library of an outer run.
bool HostHas(const std::string& path, int access_mode = F_OK) {
  return access(("/proc/self/root/" + path).c_str(), access_mode) == 0;
}

// A link is relative, as in sysfs, so that it stays inside the tree. It names its target in full
// below their top directory, since tools read the last components.
std::string LinkText(const std::string& link, const std::string& target) {
  std::string text;
  for (auto depth = std::count(link.begin(), link.end(), '/'); depth > 1; --depth) text += "../";
  return text + target.substr(target.find('/') + 1);
}

// The "10-0036" of "imx219 10-0036", as the kernel names an I2C sub-device. Empty if there is none.
std::string I2cAddress(const std::string& entity) {
  const std::string word = entity.substr(entity.rfind(' ') + 1);
  const size_t dash = word.find_first_not_of("0123456789");
  const bool matches = dash > 0 && dash != std::string::npos && word[dash] == '-' &&
                       word.size() == dash + 5 &&
                       word.find_first_not_of("0123456789abcdef", dash + 1) == std::string::npos;
  return matches ? word : "";
}

bool WriteFile(int directory, const std::string& path, const std::string& text) {
  const host::UniqueFd fd(
      openat(directory, path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644));
  return fd.valid() &&
         write(fd.get(), text.data(), text.size()) == static_cast<ssize_t>(text.size());
}

// Clients must be able to read the tree whatever the daemon's umask.
class OpenUmask {
 public:
  OpenUmask() : before_(umask(022)) {}
  ~OpenUmask() { umask(before_); }

 private:
  const mode_t before_;
};

}  // namespace

Tree::Tree(int directory, std::span<const board::Board> boards) : directory_(directory) {
  for (const board::Board& board : boards) {
    std::string stem = board.device.driver.empty() ? "v4l2-emu" : board.device.driver;
    std::replace_if(
        stem.begin(), stem.end(),
        [](unsigned char c) { return !absl::ascii_isalnum(c) && c != '-'; }, '_');
    const auto taken = [&](const std::string& name) {
      return std::count(devices_.begin(), devices_.end(), name) > 0 || HostHas(kPlatform + name);
    };
    int number = 0;
    while (taken(absl::StrCat(stem, ".", number))) ++number;
    devices_.push_back(absl::StrCat(stem, ".", number));

    std::set<std::string>& chips = chips_.emplace_back();
    for (const board::Entity& entity : board.entities) chips.insert(I2cAddress(entity.name));
    chips.erase("");
  }
}

absl::Status Tree::Create(bool hide_host_cameras) {
  using Kind = Entry::Kind;
  std::vector<Entry> entries = {{Kind::kDirectory, ""}};
  std::string index = absl::StrCat(hide_host_cameras ? wire::kExclusive : wire::kShared, "\n");
  if (hide_host_cameras) index += "video4linux\nv4l\n";
  if (hide_host_cameras && HostHas("sys/bus/media")) index += "media\n";
  for (const std::string path :
       {"dev", "dev/char", "run", "run/udev", "run/udev/data", "sys", "sys/bus", "sys/bus/media",
        "sys/bus/media/devices", "sys/bus/platform", "sys/bus/platform/devices", "sys/class",
        "sys/class/video4linux", "sys/dev", "sys/dev/char", "sys/devices",
        "sys/devices/platform"}) {
    entries.push_back({Kind::kDirectory, path});
    const size_t name = path.rfind('/') + 1;
    if (!HostHas(path) && HostHas(path.substr(0, name))) index += path.substr(name) + "\n";
  }
  // A real heap is better, since other hardware can import its buffers.
  if (!HostHas(absl::StrCat("dev/", wire::kHeapName), R_OK | W_OK)) {
    index += "dma_heap\n";
    entries.push_back({Kind::kDirectory, "dev/dma_heap"});
    // A major that is set aside for local use.
    entries.push_back({Kind::kFile, absl::StrCat("dev/", wire::kHeapName), "60:0\n"});
  }
  for (size_t board = 0; board < devices_.size(); ++board) {
    const std::string& name = devices_[board];
    const std::string device = kPlatform + name;
    entries.insert(entries.end(),
                   {{Kind::kDirectory, device},
                    {Kind::kDirectory, device + "/video4linux"},
                    {Kind::kFile, device + "/uevent",
                     absl::StrCat("MODALIAS=platform:", name.substr(0, name.find('.')), "\n")},
                    {Kind::kLink, device + "/subsystem", "sys/bus/platform"},
                    {Kind::kLink, "sys/bus/platform/devices/" + name, device}});
    for (const std::string& chip : chips_[board]) {
      entries.push_back({Kind::kDirectory, absl::StrCat(device, "/", chip)});
    }
    absl::StrAppend(&index, name, "\n");
  }
  const OpenUmask open_umask;
  if (!WriteFile(directory_, wire::kIndexName, index)) {
    return SystemError("cannot write to the run directory");
  }
  return Write(entries);
}

std::vector<Tree::Entry> Tree::EntriesOf(const host::Node& node) const {
  using Kind = Entry::Kind;
  const bool media = node.kind == host::NodeKind::kMedia;
  const std::string number = absl::StrCat(node.major, ":", node.minor);
  const std::string device = kPlatform + devices_.at(node.board);
  const std::string own = absl::StrCat(device, media ? "/" : "/video4linux/", node.name);
  const std::string subsystem = media ? "sys/bus/media" : "sys/class/video4linux";

  std::vector<Entry> entries = {
      {Kind::kDirectory, own},
      {Kind::kFile, own + "/dev", number + "\n"},
      {Kind::kFile, own + "/uevent",
       absl::StrCat("MAJOR=", node.major, "\nMINOR=", node.minor, "\nDEVNAME=", node.name, "\n")},
      {Kind::kFile, own + (media ? "/model" : "/name"), node.title + "\n"},
      {Kind::kLink, own + "/subsystem", subsystem},
      {Kind::kLink, absl::StrCat(subsystem, media ? "/devices/" : "/", node.name), own},
      {Kind::kLink, "sys/dev/char/" + number, own},
      {Kind::kFile, "run/udev/data/c" + number, media ? "I:1\n" : "I:1\nE:ID_V4L_VERSION=2\n"},
      {Kind::kFile, "dev/" + node.name, number + "\n"},
      {Kind::kLink, "dev/char/" + number, "dev/" + node.name},
  };
  if (media) {
    // v4l2-compliance looks for a node's media device in the node's own device.
    for (const std::string& chip : chips_.at(node.board)) {
      entries.push_back({Kind::kLink, absl::StrCat(device, "/", chip, "/", node.name), own});
    }
  } else {
    // libcamera tells two sensors of one model apart by this path alone.
    const std::string chip = I2cAddress(node.title);
    entries.push_back(
        {Kind::kLink, own + "/device", chip.empty() ? device : absl::StrCat(device, "/", chip)});
  }
  return entries;
}

absl::Status Tree::Add(const host::Node& node) {
  const OpenUmask open_umask;
  return Write(EntriesOf(node));
}

void Tree::Remove(const host::Node& node) {
  std::vector<Entry> entries = EntriesOf(node);
  std::reverse(entries.begin(), entries.end());
  for (const Entry& entry : entries) {
    unlinkat(directory_, InRoot(entry.path).c_str(),
             entry.kind == Entry::Kind::kDirectory ? AT_REMOVEDIR : 0);
  }
}

absl::Status Tree::Write(const std::vector<Entry>& entries) const {
  for (const Entry& entry : entries) {
    const std::string path = InRoot(entry.path);
    bool made = false;
    switch (entry.kind) {
      case Entry::Kind::kDirectory:
        made = mkdirat(directory_, path.c_str(), 0755) == 0;
        break;
      case Entry::Kind::kFile:
        made = WriteFile(directory_, path, entry.text);
        break;
      case Entry::Kind::kLink:
        made = symlinkat(LinkText(entry.path, entry.text).c_str(), directory_, path.c_str()) == 0;
        break;
    }
    if (!made) return SystemError("cannot create " + path + " in the run directory");
  }
  return absl::OkStatus();
}

}  // namespace v4l2emu::socket
