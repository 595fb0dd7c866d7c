#include "daemon/cli/environment.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <system_error>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "daemon/wire/layout.h"
#include "daemon/wire/qemu.h"

namespace v4l2emu::cli {
namespace {

std::string ValueOf(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr ? value : "";
}

// The loader splits LD_PRELOAD at spaces and colons, expands $LIB and its like, and drops an entry
// of 1024 bytes without a word. qemu splits its list of variables at commas.
bool IsLoadable(const std::string& folder) {
  return folder.size() < 960 && folder.find_first_of(" :,$") == std::string::npos;
}

// A plain name for `folder`. It stays, since a command's children may outlive any daemon.
absl::StatusOr<std::string> LinkTo(const std::string& folder) {
  for (const char* place : {"/tmp", "/dev/shm"}) {
    const std::string links = absl::StrCat(place, "/v4l2-emu-links-", geteuid());
    if (mkdir(links.c_str(), 0755) == 0) chmod(links.c_str(), 0755);  // Whatever the umask.
    // Whoever can write there chooses the code that clients load.
    struct stat status = {};
    if (lstat(links.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) ||
        status.st_uid != geteuid() || (status.st_mode & (S_IWGRP | S_IWOTH)) != 0) {
      continue;
    }
    std::string link = absl::StrCat(links, "/", absl::Hex(std::hash<std::string>()(folder)));
    std::error_code ignored;
    std::filesystem::create_directory_symlink(folder, link, ignored);
    if (std::filesystem::read_symlink(link, ignored) == folder) return link;
  }
  return absl::FailedPreconditionError(
      "the dynamic loader cannot preload from " + folder +
      ", which is very long or has a space, colon, comma or dollar sign, and no link to it can be "
      "made in /tmp or /dev/shm");
}

// Ours goes last, since it stands for the kernel. It replaces that of an outer run.
std::string WithPreload(absl::string_view before, const std::string& library) {
  std::string list;
  for (const absl::string_view other : absl::StrSplit(before, absl::ByAnyChar(" :"))) {
    if (!other.empty() && !absl::EndsWith(other, wire::kLibraryName)) {
      absl::StrAppend(&list, other, ":");
    }
  }
  return list + library;
}

// qemu gives these variables to its program, and does not take them itself.
void SetQemuEnvironment(const std::string& library) {
  const std::string before = ValueOf(wire::kQemuVariable);
  std::vector<std::string> settings;
  absl::string_view preload;
  for (absl::string_view setting : absl::StrSplit(before, ',', absl::SkipEmpty())) {
    if (absl::ConsumePrefix(&setting, "LD_PRELOAD=")) {
      preload = setting;
    } else {
      settings.emplace_back(setting);
    }
  }
  settings.push_back("LD_PRELOAD=" + WithPreload(preload, library));
  setenv(wire::kQemuVariable, absl::StrJoin(settings, ",").c_str(), 1);
}

}  // namespace

absl::StatusOr<std::string> FindPreloadLibrary() {
  std::error_code error;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", error);
  if (error) {
    return absl::ErrnoToStatus(error.value(),
                               "cannot read /proc/self/exe to find the preload library");
  }
  const std::filesystem::path folder = self.parent_path().parent_path() / "lib/v4l2-emu";
  std::string library = folder / wire::kLibraryName;
  if (access(library.c_str(), R_OK) != 0) {
    return absl::ErrnoToStatus(errno, "cannot read the preload library " + library);
  }
  if (IsLoadable(folder)) return library;
  const absl::StatusOr<std::string> link = LinkTo(folder);
  if (!link.ok()) return link.status();
  return absl::StrCat(*link, "/", wire::kLibraryName);
}

std::string Arm64Library(const std::string& library) {
  const std::string twin =
      absl::StrCat(library.substr(0, library.rfind('/')), wire::kArm64Folder, wire::kLibraryName);
  return access(twin.c_str(), R_OK) == 0 ? twin : "";
}

void SetClientEnvironment(const std::string& library, const std::string& directory) {
  setenv("LD_PRELOAD", WithPreload(ValueOf("LD_PRELOAD"), library).c_str(), 1);
  setenv(wire::kDirectoryVariable, directory.c_str(), 1);
  if (const std::string twin = Arm64Library(library); !twin.empty()) SetQemuEnvironment(twin);

  // A program built with AddressSanitizer would refuse to start behind any preloaded library.
  const std::string options = ValueOf("ASAN_OPTIONS");
  if (!absl::StrContains(options, "verify_asan_link_order")) {
    setenv("ASAN_OPTIONS",
           absl::StrCat(options, options.empty() ? "" : ":", "verify_asan_link_order=0").c_str(),
           1);
  }
}

}  // namespace v4l2emu::cli
