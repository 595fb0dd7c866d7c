#include "daemon/cli/client.h"

#include <elf.h>
#include <fcntl.h>
#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "daemon/cli/commands.h"
#include "daemon/wire/layout.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::cli {
namespace {

constexpr char kLibraryName[] = "libv4l2-emu-preload.so";
constexpr int kExitCannotExecute = 126;
constexpr int kExitNotFound = 127;

std::string Variable(const char* name, const char* fallback = "") {
  const char* value = std::getenv(name);
  return value != nullptr ? value : fallback;
}

std::string DirectoryOf(const std::string& path) { return path.substr(0, path.rfind('/')); }

// The file that execvp() will choose.
std::string FindProgram(const std::string& name) {
  if (absl::StrContains(name, '/')) return name;
  const std::string search = Variable("PATH", "/bin:/usr/bin");
  for (const absl::string_view directory : absl::StrSplit(search, ':')) {
    std::string path = absl::StrCat(directory.empty() ? "." : directory, "/", name);
    if (access(path.c_str(), X_OK) == 0) return path;
  }
  return name;
}

template <class T>
bool ReadAt(const host::UniqueFd& fd, uint64_t offset, T& into) {
  return pread(fd.get(), &into, sizeof(into), static_cast<off_t>(offset)) == sizeof(into);
}

// The dynamic loader has no interpreter either, but it has a name as a library.
bool HasSoname(const host::UniqueFd& fd, const ElfW(Phdr) & dynamic) {
  ElfW(Dyn) entry = {};
  for (uint64_t at = 0; at < dynamic.p_filesz && ReadAt(fd, dynamic.p_offset + at, entry);
       at += sizeof(entry)) {
    if (entry.d_tag == DT_SONAME) return true;
  }
  return false;
}

// Why the library will not be loaded into the program at `path`. Null if it will be.
const char* WhyNotPreloaded(const std::string& path) {
  const host::UniqueFd fd(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  ElfW(Ehdr) header = {};
  if (!ReadAt(fd, 0, header) || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) return nullptr;
  if (header.e_ident[EI_CLASS] != ELFCLASS64) return "a 32-bit program";
  for (uint64_t i = 0; i < header.e_phnum; ++i) {
    ElfW(Phdr) segment = {};
    if (!ReadAt(fd, header.e_phoff + i * header.e_phentsize, segment) ||
        segment.p_type == PT_INTERP || (segment.p_type == PT_DYNAMIC && HasSoname(fd, segment))) {
      return nullptr;
    }
  }
  return "statically linked";
}

// LD_PRELOAD cannot hold a space or a colon. LD_LIBRARY_PATH can hold a space, but no colon.
std::string Loadable(const std::string& library) {
  if (!absl::StrContains(library, ' ')) return library;
  const std::string before = Variable("LD_LIBRARY_PATH");
  const std::string search = absl::StrCat(DirectoryOf(library), before.empty() ? "" : ":", before);
  setenv("LD_LIBRARY_PATH", search.c_str(), 1);
  return kLibraryName;
}

void SetEnvironment(const std::string& library, const std::string& directory) {
  // Ours goes last, since it stands for the kernel. It replaces that of an outer run.
  const std::string before = Variable("LD_PRELOAD");
  std::string preload;
  for (const absl::string_view other : absl::StrSplit(before, absl::ByAnyChar(" :"))) {
    if (!other.empty() && !absl::EndsWith(other, kLibraryName))
      absl::StrAppend(&preload, other, ":");
  }
  setenv("LD_PRELOAD", (preload + Loadable(library)).c_str(), 1);
  setenv(wire::kDirectoryVariable, directory.c_str(), 1);

  // A program built with AddressSanitizer would refuse to start behind any preloaded library.
  const std::string options = Variable("ASAN_OPTIONS");
  if (!absl::StrContains(options, "verify_asan_link_order")) {
    setenv("ASAN_OPTIONS",
           absl::StrCat(options, options.empty() ? "" : ":", "verify_asan_link_order=0").c_str(),
           1);
  }
}

}  // namespace

absl::StatusOr<std::string> FindPreloadLibrary() {
  char self[PATH_MAX] = {};
  if (readlink("/proc/self/exe", self, sizeof(self) - 1) < 0) {
    return absl::ErrnoToStatus(errno, "cannot read /proc/self/exe to find the preload library");
  }
  std::string library =
      absl::StrCat(DirectoryOf(DirectoryOf(self)), "/lib/v4l2-emu/", kLibraryName);
  if (access(library.c_str(), R_OK) != 0) {
    return absl::ErrnoToStatus(errno, "cannot read the preload library " + library);
  }
  if (absl::StrContains(library, ':')) {
    return absl::FailedPreconditionError("the dynamic loader cannot preload " + library +
                                         ", since its path has a colon");
  }
  return library;
}

int ExecClient(const std::vector<std::string>& command, const std::string& library,
               const std::string& directory) {
  const std::string& name = command.front();
  if (const char* reason = WhyNotPreloaded(FindProgram(name))) {
    std::fprintf(stderr,
                 "v4l2-emu: warning: %s is %s, so it cannot load the preload library and will not "
                 "see these boards; `v4l2-emu serve` makes real nodes that any program can use\n",
                 name.c_str(), reason);
  }
  SetEnvironment(library, directory);
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  execvp(name.c_str(), arguments.data());

  const int error = errno;
  Fail(absl::StrCat("cannot run ", name, ": ", std::strerror(error)));
  return error == ENOENT ? kExitNotFound : kExitCannotExecute;
}

}  // namespace v4l2emu::cli
