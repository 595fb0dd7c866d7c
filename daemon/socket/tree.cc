#include "daemon/socket/tree.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "daemon/socket/transport.h"
#include "daemon/wire/layout.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::socket {
namespace {

constexpr char kPlatform[] = "sys/devices/platform/";
constexpr uint32_t kV4l2Major = 81;

struct Role {
  bool has_nodes = false;
  bool only_cameras = false;
};

constexpr std::pair<const char*, Role> kDirectories[] = {
    {"dev", {.has_nodes = true}},
    {"dev/char", {.has_nodes = true}},
    {"run", {}},
    {"run/udev", {}},
    {"run/udev/data", {.has_nodes = true}},
    {"sys", {}},
    {"sys/bus", {}},
    {"sys/bus/media", {.only_cameras = true}},
    {"sys/bus/media/devices", {.has_nodes = true}},
    {"sys/bus/platform", {}},
    {"sys/bus/platform/devices", {}},
    {"sys/class", {}},
    {"sys/class/video4linux", {.has_nodes = true, .only_cameras = true}},
    {"sys/dev", {}},
    {"sys/dev/char", {.has_nodes = true}},
    {"sys/devices", {}},
    {"sys/devices/platform", {}},
};

std::string InRoot(const std::string& path) { return absl::StrCat(wire::kRootName, "/", path); }

// The path gets past the preload library of an outer run.
std::string OnHost(const std::string& path) { return "/proc/self/root/" + path; }

bool HostHas(const std::string& path, int access_mode = F_OK) {
  return access(OnHost(path).c_str(), access_mode) == 0;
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

// Invalid if that fails.
host::UniqueFd WriteFile(int directory, const std::string& path, const std::string& text) {
  host::UniqueFd fd(
      openat(directory, path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644));
  const bool written =
      fd.valid() && write(fd.get(), text.data(), text.size()) == static_cast<ssize_t>(text.size());
  return written ? std::move(fd) : host::UniqueFd();
}

std::string NumberLink(const std::string& device) {
  return wire::kNumbersName + device.substr(device.rfind('/'));
}

// Each entity's `index` in sysfs. The kernel counts a driver's nodes as they are registered, and
// drivers make the sub-devices' last.
std::vector<size_t> IndexesOf(const board::Board& board) {
  std::vector<size_t> indexes(board.entities.size());
  size_t next = 0;
  for (const bool video : {true, false}) {
    for (size_t i = 0; i < indexes.size(); ++i) {
      const board::Entity& entity = board.entities[i];
      if (entity.has_node && entity.video.has_value() == video) indexes[i] = next++;
    }
  }
  return indexes;
}

// The text of wire::kIndexName. Paths are from the root.
class Index {
 public:
  explicit Index(bool hides_host_cameras) : text_(sizeof(wire::IndexHeader), wire::kDown) {
    if (hides_host_cameras) text_[offsetof(wire::IndexHeader, hides_host_cameras)] = wire::kUp;
    text_.back() = '\n';
    struct stat status = {};
    stat("/", &status);
    AddShared("", status);
  }

  void AddDirectory(const std::string& path) {
    struct stat status = {};
    if (stat(OnHost(path).c_str(), &status) != 0) return AddEntry(path);
    if (IsReached(path)) AddShared(path, status);
  }

  void AddEntry(const std::string& path) {
    if (IsReached(path)) absl::StrAppend(&text_, "/", path, "\n");
  }

  const std::string& text() const { return text_; }

 private:
  // Else a path has entered the tree before it gets there.
  bool IsReached(const std::string& path) const {
    const size_t slash = path.rfind('/');
    return slash == std::string::npos || shared_.contains(path.substr(0, slash));
  }

  void AddShared(const std::string& path, const struct stat& status) {
    shared_.insert(path);
    absl::StrAppend(&text_, "/", path, " ", status.st_dev, " ", status.st_ino, "\n");
  }

  std::string text_;
  std::set<std::string> shared_;
};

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
    indexes_.push_back(IndexesOf(board));
  }
}

absl::Status Tree::Create(bool hide_host_cameras) {
  using Kind = Entry::Kind;
  std::vector<Entry> entries = {{Kind::kDirectory, ""}};
  Index index(hide_host_cameras);
  for (const auto& [path, role] : kDirectories) {
    entries.push_back({Kind::kDirectory, path});
    if (role.only_cameras && hide_host_cameras) {
      index.AddEntry(path);
    } else {
      index.AddDirectory(path);
    }
    if (role.has_nodes) index.AddEntry(absl::StrCat(path, "/*"));
  }
  if (hide_host_cameras) index.AddEntry("dev/v4l");
  // A real heap is better, since other hardware can import its buffers.
  if (!HostHas(absl::StrCat("dev/", wire::kHeapName), R_OK | W_OK)) {
    index.AddEntry("dev/dma_heap");
    entries.push_back({Kind::kDirectory, "dev/dma_heap"});
    // A major that is set aside for local use.
    entries.push_back({Kind::kDevice, absl::StrCat("dev/", wire::kHeapName), "60:0", 0664});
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
    index.AddEntry(device);
    index.AddEntry("sys/bus/platform/devices/" + name);
  }
  const OpenUmask open_umask;
  host::UniqueFd index_file = WriteFile(directory_, wire::kIndexName, index.text());
  if (!index_file.valid() || mkdirat(directory_, wire::kNumbersName, 0755) != 0) {
    return SystemError("cannot write to the run directory");
  }
  sharing_.Start(std::move(index_file));
  if (hide_host_cameras) sharing_.AddMajor(kV4l2Major);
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
      {Kind::kDevice, "dev/" + node.name, number, 0660},
      {Kind::kLink, "dev/char/" + number, "dev/" + node.name},
  };
  if (media) {
    // v4l2-compliance looks for a node's media device in the node's own device.
    for (const std::string& chip : chips_.at(node.board)) {
      entries.push_back({Kind::kLink, absl::StrCat(device, "/", chip, "/", node.name), own});
    }
  } else {
    entries.push_back(
        {Kind::kFile, own + "/index", absl::StrCat(indexes_.at(node.board).at(node.entity), "\n")});
    // libcamera tells two sensors of one model apart by this path alone.
    const std::string chip = I2cAddress(node.title);
    entries.push_back(
        {Kind::kLink, own + "/device", chip.empty() ? device : absl::StrCat(device, "/", chip)});
  }
  return entries;
}

absl::Status Tree::Add(const host::Node& node) {
  const OpenUmask open_umask;
  sharing_.AddMajor(node.major);
  return Write(EntriesOf(node));
}

void Tree::Remove(const host::Node& node) {
  std::vector<Entry> entries = EntriesOf(node);
  std::reverse(entries.begin(), entries.end());
  for (const Entry& entry : entries) {
    unlinkat(directory_, InRoot(entry.path).c_str(),
             entry.kind == Entry::Kind::kDirectory ? AT_REMOVEDIR : 0);
    if (entry.kind == Entry::Kind::kDevice) unlinkat(directory_, NumberLink(entry.path).c_str(), 0);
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
        made = WriteFile(directory_, path, entry.text).valid();
        break;
      case Entry::Kind::kDevice:
        made = symlinkat(entry.text.c_str(), directory_, NumberLink(path).c_str()) == 0 &&
               fchmod(WriteFile(directory_, path, "").get(), entry.mode) == 0;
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
