// Reads pasted text, where any white space may have become any other, line breaks included.
#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>

#include "emulator/geometry/geometry.h"

namespace v4l2emu::importer {

// Each call first skips white space, and takes nothing if it fails. A copy can look ahead.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }
  bool AtEnd();
  void SkipSpace();
  void Skip(size_t bytes) { rest_.remove_prefix(bytes); }

  // In either letter case. A space in `literal` stands for any amount of white space.
  bool Take(std::string_view literal);
  // Up to white space or one of `stops`.
  std::string_view Word(std::string_view stops = "");
  // The text up to `end`, which is taken too, if that comes within `limit` bytes.
  std::optional<std::string_view> Until(char end, size_t limit);

  template <class T>
  bool Number(T& value, int base = 10) {
    SkipSpace();
    const auto [end, error] =
        std::from_chars(rest_.data(), rest_.data() + rest_.size(), value, base);
    if (error == std::errc()) Skip(static_cast<size_t>(end - rest_.data()));
    return error == std::errc();
  }

  // These two may take a part of the text and then fail.
  bool TakeSize(Size& size);
  bool TakeRect(Rect& rect);

 private:
  std::string_view rest_;
};

// Decoded text without what mail, logs, web pages and editors add: quoting, prefixes, entities and
// typography. The lines stay as they are numbered.
std::string Unpaste(std::string_view text);

// With each line break, and the white space around it, as one space.
std::string Unwrap(std::string_view text);

}  // namespace v4l2emu::importer
