#include "daemon/cli/client.h"

#include <elf.h>
#include <fcntl.h>
#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "daemon/cli/commands.h"
#include "daemon/wire/qemu.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::cli {
namespace {

constexpr int kExitCannotExecute = 126;
constexpr int kExitNotFound = 127;

// The file that execvp() will choose.
std::string FindProgram(const std::string& name) {
  if (absl::StrContains(name, '/')) return name;
  const char* variable = std::getenv("PATH");
  const std::string search = variable != nullptr ? variable : "/bin:/usr/bin";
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

// The dynamic loader then ignores LD_PRELOAD without a word.
bool ChangesIdentity(const std::string& path) {
  struct stat status = {};
  return stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
         (((status.st_mode & S_ISUID) != 0 && status.st_uid != getuid()) ||
          ((status.st_mode & S_ISGID) != 0 && status.st_gid != getgid()));
}

// Why the library will not be loaded into the program at `path`. Null if it will be.
const char* WhyNotPreloaded(const std::string& path) {
  if (ChangesIdentity(path)) return "set-uid or set-gid";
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

void WarnIfUnseen(const std::string& name, const std::string& library) {
  const char* reason = WhyNotPreloaded(FindProgram(name));
  if (reason == nullptr) return;
  // qemu needs no library for itself. Where it can load one, that gives this warning.
  if (wire::IsArm64Qemu(name.substr(name.rfind('/') + 1))) {
    if (Arm64Library(library).empty()) std::fputs(wire::kNoArm64Library, stderr);
    return;
  }
  std::fprintf(stderr,
               "v4l2-emu: warning: %s is %s, so it cannot load the preload library and will not "
               "see these boards; `v4l2-emu serve` makes real nodes that any program can use\n",
               name.c_str(), reason);
}

}  // namespace

int ExecClient(const std::vector<std::string>& command, const std::string& library,
               const std::string& directory) {
  const std::string& name = command.front();
  WarnIfUnseen(name, library);
  SetClientEnvironment(library, directory);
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
