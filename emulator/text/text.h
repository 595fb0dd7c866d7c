// Text files as people save them.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "emulator/text/limits.h"

namespace v4l2emu::text {

// The bytes of a file or pipe, unless there are more than `max_bytes`.
absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes = kMaxFileBytes);
absl::StatusOr<std::string> ReadAll(int fd, const std::string& path,
                                    size_t max_bytes = kMaxFileBytes);

// UTF-8 or UTF-16 as plain UTF-8: no byte order mark or invisible characters, "\n" between lines,
// and ordinary spaces. `file_name` is for the message about anything else.
absl::StatusOr<std::string> Decode(std::string_view bytes, const std::string& file_name);

// `text` as a string in a board file.
std::string Quoted(std::string_view text);

}  // namespace v4l2emu::text
