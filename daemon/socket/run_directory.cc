#include "daemon/socket/run_directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "daemon/socket/transport.h"
#include "daemon/wire/layout.h"
#include "daemon/wire/rights.h"
#include "emulator/abi/shell.h"

namespace v4l2emu::socket {
namespace {

namespace fs = std::filesystem;

constexpr char kSystemPlace[] = "/run/v4l2-emu";
constexpr char kPrivatePrefix[] = "v4l2-emu-run.";
constexpr char kMarkName[] = "made-by-v4l2-emu";

std::string Variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool IsWritable(const std::string& directory) {
  return access(directory.c_str(), W_OK | X_OK) == 0;
}

bool IsOurs(const std::string& directory) {
  struct stat status = {};
  return lstat(directory.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
         status.st_uid == geteuid();
}

// Where this user's named instances live.
std::string OwnPlace() {
  if (geteuid() == 0) return kSystemPlace;
  const std::string runtime = Variable("XDG_RUNTIME_DIR");
  if (IsOurs(runtime)) return runtime + "/v4l2-emu";
  return absl::StrCat("/tmp/v4l2-emu-", geteuid());
}

// Where private directories go. A search of /dev would find them in /dev/shm, so that comes last.
std::string TemporaryPlace() {
  for (const std::string& place :
       {Variable("TMPDIR"), Variable("XDG_RUNTIME_DIR"), std::string("/tmp")}) {
    if (IsWritable(place)) return place;
  }
  return "/dev/shm";
}

std::vector<std::string> Children(const std::string& directory) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator it(directory, error), end; !error && it != end; it.increment(error)) {
    names.push_back(it->path().filename());
  }
  return names;
}

void Empty(const std::string& directory) {
  std::error_code ignored;
  for (const std::string& name : Children(directory)) {
    fs::remove_all(fs::path(directory) / name, ignored);
  }
}

host::UniqueFd Lock(const std::string& directory, int flags) {
  host::UniqueFd fd(open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
  if (fd.valid() && flock(fd.get(), LOCK_EX | flags) != 0) return {};
  return fd;
}

// Whether `path` still names what `fd` has open. Whoever held the lock before may have removed it.
bool StillThere(const host::UniqueFd& fd, const std::string& path) {
  struct stat opened = {};
  struct stat named = {};
  return fstat(fd.get(), &opened) == 0 && lstat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

// What the mark, a symbolic link, holds. A user's copy of the directory, or the same one under
// another name, does not match it.
std::string MarkFor(const host::UniqueFd& directory, const std::string& path) {
  struct stat status = {};
  fstat(directory.get(), &status);
  return absl::StrCat(status.st_ino, ":", fs::path(path).filename().string());
}

bool Mark(const host::UniqueFd& directory, const std::string& path) {
  return symlinkat(MarkFor(directory, path).c_str(), directory.get(), kMarkName) == 0;
}

bool IsMarked(const host::UniqueFd& directory, const std::string& path) {
  std::error_code missing;
  return fs::read_symlink(fs::path(path) / kMarkName, missing) == MarkFor(directory, path);
}

void RemoveAbandoned(const std::string& place) {
  for (const std::string& name : Children(place)) {
    const std::string path = absl::StrCat(place, "/", name);
    if (!name.starts_with(kPrivatePrefix) || !IsOurs(path)) continue;
    const host::UniqueFd lock = Lock(path, LOCK_NB);
    std::error_code ignored;
    if (lock.valid() && IsMarked(lock, path)) fs::remove_all(path, ignored);
  }
}

// 0 if a daemon listens in `directory`, else an errno.
int Probe(const std::string& directory) {
  const host::UniqueFd fd(open(directory.c_str(), O_PATH | O_CLOEXEC));
  if (!fd.valid()) return errno;
  const sockaddr_un address = wire::SocketAddress(directory.c_str(), [&] { return fd.get(); });
  const host::UniqueFd probe = NewSocket();
  const bool connected =
      connect(probe.get(), reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0;
  return connected || errno == EAGAIN ? 0 : errno;
}

absl::Status MakeOwnDirectory(const std::string& path, mode_t mode) {
  if (mkdir(path.c_str(), mode) == 0) {
    chmod(path.c_str(), mode);  // Whatever the umask.
  } else if (errno != EEXIST) {
    return SystemError("cannot create " + path);
  }
  if (IsOurs(path)) return absl::OkStatus();
  return absl::PermissionDeniedError(path + " is not a directory of this user's");
}

}  // namespace

RunDirectory::RunDirectory(const std::string& path, host::UniqueFd fd) : fd_(std::move(fd)) {
  std::error_code error;
  path_ = fs::canonical(path, error);
  if (error) path_ = path;
}

RunDirectory::~RunDirectory() {
  if (!StillThere(fd_, path_)) return;
  Empty(path_);
  rmdir(path_.c_str());
}

absl::StatusOr<std::unique_ptr<RunDirectory>> RunDirectory::CreatePrivate() {
  const std::string place = TemporaryPlace();
  RemoveAbandoned(place);
  std::string path = absl::StrCat(place, "/", kPrivatePrefix, "XXXXXX");
  if (mkdtemp(path.data()) == nullptr) return SystemError("cannot create a directory in " + place);
  // Locked first, or another run would take it for an abandoned one.
  host::UniqueFd fd = Lock(path, 0);
  if (fd.valid() && Mark(fd, path)) {
    return std::unique_ptr<RunDirectory>(new RunDirectory(path, std::move(fd)));
  }
  absl::Status failure = SystemError("cannot use " + path);
  rmdir(path.c_str());
  return failure;
}

absl::StatusOr<std::unique_ptr<RunDirectory>> RunDirectory::CreateNamed(std::string_view name) {
  // Every process below a systemd service inherits the variable, and the directory is emptied. So
  // it counts only if it was made for this instance.
  std::string path = Variable("RUNTIME_DIRECTORY");
  if (!path.ends_with("/v4l2-emu/" + std::string(name))) {
    const std::string place = OwnPlace();
    const absl::Status made = MakeOwnDirectory(place, 0755);
    if (!made.ok()) return made;
    path = place + "/" + std::string(name);
  }
  while (true) {
    const absl::Status made = MakeOwnDirectory(path, 0755);
    if (!made.ok()) return made;
    host::UniqueFd fd = Lock(path, LOCK_NB);
    if (!fd.valid() && errno == EWOULDBLOCK) {
      return absl::AlreadyExistsError(absl::StrCat("\"", std::string(name),
                                                   "\" is already being served from ", path,
                                                   "; choose another name with --name"));
    }
    if (!fd.valid() && errno != ENOENT) return SystemError("cannot lock " + path);
    if (StillThere(fd, path)) {
      // An older release leaves its socket, and no mark.
      std::error_code missing;
      if (!Children(path).empty() && !IsMarked(fd, path) &&
          !fs::is_socket(fs::path(path) / wire::kSocketName, missing)) {
        return absl::AlreadyExistsError(
            path +
            " holds files that no daemon made; move them, or choose another name with --name");
      }
      Empty(path);
      if (!Mark(fd, path)) return SystemError("cannot write in " + path);
      return std::unique_ptr<RunDirectory>(new RunDirectory(path, std::move(fd)));
    }
  }
}

absl::StatusOr<std::string> RunDirectory::Find(std::string_view name) {
  const std::string instance(name);
  std::string others;
  for (const std::string& place : {OwnPlace(), std::string(kSystemPlace)}) {
    // Anyone could have made the one in /tmp.
    if (place != kSystemPlace && !IsOurs(place)) continue;
    std::error_code missing;
    const std::string path = fs::canonical(fs::path(place) / instance, missing);
    const int error = missing ? missing.value() : Probe(path);
    if (error == 0) return path;
    if (error == EACCES) {
      return absl::PermissionDeniedError(
          absl::StrCat("the daemon in ", place, "/", instance, " does not admit this user"));
    }
    for (fs::directory_iterator other(place, missing); other != fs::directory_iterator();
         other.increment(missing)) {
      const std::string option = "\n  try: --name " + abi::ShellCommand({other->path().filename()});
      if (Probe(other->path()) == 0 && (others + "\n").find(option + "\n") == std::string::npos)
        others += option;
    }
  }
  return absl::NotFoundError(
      absl::StrCat("no daemon named \"", instance, "\" is running; start it with `",
                   abi::ShellCommand({"v4l2-emu", "serve", "--name", instance}), "`", others));
}

}  // namespace v4l2emu::socket
