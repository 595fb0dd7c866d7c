#include "emulator/text/text.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <optional>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "emulator/abi/text.h"
#include "emulator/host/unique_fd.h"
#include "emulator/text/limits.h"

namespace v4l2emu::text {
namespace {

enum class Encoding { kUtf8, kUtf16Little, kUtf16Big };

// Without a mark, UTF-16 shows in the zero byte of its first ASCII character.
Encoding Detect(std::string_view bytes) {
  if (bytes.size() < 2) return Encoding::kUtf8;
  if (bytes.starts_with("\xff\xfe") || (bytes[0] != 0 && bytes[1] == 0)) {
    return Encoding::kUtf16Little;
  }
  if (bytes.starts_with("\xfe\xff") || (bytes[0] == 0 && bytes[1] != 0)) return Encoding::kUtf16Big;
  return Encoding::kUtf8;
}

bool IsSurrogate(uint32_t unit) { return unit >= 0xd800 && unit <= 0xdfff; }

std::optional<uint32_t> TakeUnit(std::string_view& bytes, Encoding encoding) {
  if (bytes.size() < 2) return std::nullopt;
  const uint32_t first = static_cast<uint8_t>(bytes[0]);
  const uint32_t second = static_cast<uint8_t>(bytes[1]);
  bytes.remove_prefix(2);
  return encoding == Encoding::kUtf16Big ? first << 8 | second : second << 8 | first;
}

std::optional<uint32_t> TakeUtf16(std::string_view& bytes, Encoding encoding) {
  const std::optional<uint32_t> high = TakeUnit(bytes, encoding);
  if (!high || !IsSurrogate(*high)) return high;
  const std::optional<uint32_t> low = TakeUnit(bytes, encoding);
  if (*high >= 0xdc00 || !low || *low < 0xdc00 || *low > 0xdfff) return std::nullopt;
  return 0x10000 + ((*high - 0xd800) << 10) + (*low - 0xdc00);
}

// The least character that needs 1, 2, 3 and 4 bytes in UTF-8.
constexpr std::array<uint32_t, 4> kLeastOfLength = {0, 0x80, 0x800, 0x10000};

std::optional<uint32_t> TakeUtf8(std::string_view& bytes) {
  const auto lead = static_cast<uint8_t>(bytes[0]);
  const size_t more = lead < 0x80 ? 0 : lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
  if ((lead & 0xc0) == 0x80 || lead > 0xf4 || bytes.size() <= more) return std::nullopt;
  uint32_t character = more == 0 ? lead : lead & (0x3fU >> more);
  for (const char byte : bytes.substr(1, more)) {
    if ((byte & 0xc0) != 0x80) return std::nullopt;
    character = character << 6 | (byte & 0x3f);
  }
  bytes.remove_prefix(more + 1);
  if (character < kLeastOfLength[more] || character > 0x10ffff || IsSurrogate(character)) {
    return std::nullopt;
  }
  return character;
}

void AppendUtf8(std::string& text, uint32_t character) {
  uint32_t more = 0;
  while (more < 3 && character >= kLeastOfLength[more + 1]) ++more;
  text += static_cast<char>((more == 0 ? 0 : 0xff80 >> more) | character >> (6 * more));
  while (more-- > 0) text += static_cast<char>(0x80 | (character >> (6 * more) & 0x3f));
}

bool IsSpace(uint32_t c) {
  return c == '\f' || c == '\v' || c == 0xa0 || (c >= 0x2000 && c <= 0x200a) || c == 0x202f ||
         c == 0x3000;
}

// The byte order mark, zero-width and direction marks, the soft hyphen, and the end of a DOS file.
bool IsInvisible(uint32_t c) {
  return c == 0xfeff || (c >= 0x200b && c <= 0x200f) || c == 0x2060 || c == 0xad || c == 0x1a;
}

// Most files hold nothing else, and need no decoding.
bool IsPlain(char c) { return (c >= ' ' && c <= '~') || c == '\n' || c == '\t'; }

absl::Status FaultAtEnd(const std::string& file_name, const std::string& text, const char* fault) {
  return absl::InvalidArgumentError(
      absl::StrFormat("%s:%d:%d: %s", file_name, std::count(text.begin(), text.end(), '\n') + 1,
                      text.size() - (text.rfind('\n') + 1) + 1, fault));
}

absl::Status TooLarge(const std::string& file_name, size_t max_bytes) {
  return absl::InvalidArgumentError(absl::StrFormat(
      "%s:1:1: the file is larger than the limit of %d MiB", file_name, max_bytes >> 20));
}

absl::Status CannotRead(const std::string& path) {
  const int error = errno;
  return {error == ENOENT ? absl::StatusCode::kNotFound : absl::StatusCode::kFailedPrecondition,
          absl::StrFormat("%s: %s", path, std::strerror(error))};
}

}  // namespace

absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes) {
  const host::UniqueFd file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY));
  if (!file.valid()) return CannotRead(path);
  return ReadAll(file.get(), path, max_bytes);
}

absl::StatusOr<std::string> ReadAll(int fd, const std::string& path, size_t max_bytes) {
  std::string bytes;
  std::array<char, 16384> block;
  while (const ssize_t count = read(fd, block.data(), block.size())) {
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return CannotRead(path);
    bytes.append(block.data(), static_cast<size_t>(count));
    if (bytes.size() > max_bytes) return TooLarge(path, max_bytes);
  }
  return bytes;
}

absl::StatusOr<std::string> Decode(std::string_view bytes, const std::string& file_name) {
  if (bytes.size() > kMaxFileBytes) return TooLarge(file_name, kMaxFileBytes);
  if (std::all_of(bytes.begin(), bytes.end(), IsPlain)) return std::string(bytes);
  const Encoding encoding = Detect(bytes);
  std::string text;
  text.reserve(bytes.size());
  for (uint32_t previous = 0; !bytes.empty();) {
    const std::optional<uint32_t> c =
        encoding == Encoding::kUtf8 ? TakeUtf8(bytes) : TakeUtf16(bytes, encoding);
    if (!c) return FaultAtEnd(file_name, text, "this is not UTF-8; save the file as UTF-8 text");
    if (*c == 0) return FaultAtEnd(file_name, text, "a NUL byte; save the file as UTF-8 text");
    const bool ends_crlf = *c == '\n' && previous == '\r';
    previous = *c;
    if (ends_crlf || IsInvisible(*c)) continue;
    AppendUtf8(text, *c == '\r' ? '\n' : IsSpace(*c) ? ' ' : *c);
  }
  return text;
}

std::string Quoted(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    // Whatever Decode would change is escaped, so that the string reads back the same.
    std::string_view rest = text;
    const std::optional<uint32_t> c = TakeUtf8(rest);
    const std::string_view bytes = text.substr(0, c ? text.size() - rest.size() : 1);
    const bool plain = c && (*c == '\'' || (*c > 0xa0 && !IsSpace(*c) && !IsInvisible(*c)));
    quoted += plain ? std::string(bytes) : absl::CEscape(abi::ToAbsl(bytes));
    text.remove_prefix(bytes.size());
  }
  return quoted + '"';
}

}  // namespace v4l2emu::text
