#include "emulator/import/scanner.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "emulator/abi/text.h"
#include "emulator/board/text.h"

namespace v4l2emu::importer {
namespace {

constexpr std::string_view kSpace = " \t\n";

// A terminal's log has sequences such as "ESC [ 0;32 m".
std::string WithoutColours(std::string_view text) {
  std::string plain;
  for (size_t at = text.find("\x1b["); at != std::string_view::npos; at = text.find("\x1b[")) {
    plain += text.substr(0, at);
    const size_t last = text.find_first_not_of("0123456789;?", at + 2);
    text.remove_prefix(last == std::string_view::npos ? text.size() : last + 1);
  }
  return plain.append(text);
}

bool SkipDigits(absl::string_view& text) {
  const size_t count = std::min(text.find_first_not_of("0123456789"), text.size());
  text.remove_prefix(count);
  return count != 0;
}

// The rest of a line that starts as `prefix` does, but for its numbers and its amounts of space.
std::optional<absl::string_view> After(absl::string_view prefix, absl::string_view line) {
  const bool spaced = absl::StripTrailingAsciiWhitespace(prefix) != prefix;
  while (!(prefix = absl::StripLeadingAsciiWhitespace(prefix)).empty()) {
    line = absl::StripLeadingAsciiWhitespace(line);
    if (SkipDigits(prefix)) {
      if (!SkipDigits(line)) return std::nullopt;
    } else {
      if (!absl::ConsumePrefix(&line, prefix.substr(0, 1))) return std::nullopt;
      prefix.remove_prefix(1);
    }
  }
  if (spaced && !line.empty() && line[0] != ' ' && line[0] != '\t') return std::nullopt;
  return line;
}

// What a log or a listing put before each line: whatever precedes the first entity, if the next
// lines have it too.
absl::string_view LinePrefix(const std::vector<absl::string_view>& lines) {
  constexpr size_t kLongest = 100;
  constexpr int kWitnesses = 2;
  auto line = std::find_if(lines.begin(), lines.end(), [](absl::string_view text) {
    return text.find("- entity ") != text.npos;
  });
  if (line == lines.end()) return "";
  const absl::string_view prefix = line->substr(0, line->find("- entity "));
  if (prefix.size() > kLongest) return "";
  for (int seen = 0; seen < kWitnesses;) {
    if (++line == lines.end()) return seen == 0 ? "" : prefix;
    if (line->empty()) continue;
    if (!After(prefix, *line)) return "";
    ++seen;
  }
  return prefix;
}

}  // namespace

void Scanner::SkipSpace() { Skip(std::min(rest_.find_first_not_of(kSpace), rest_.size())); }

bool Scanner::AtEnd() {
  SkipSpace();
  return rest_.empty();
}

bool Scanner::Take(std::string_view literal) {
  SkipSpace();
  Scanner ahead = *this;
  for (const absl::string_view word : absl::StrSplit(abi::ToAbsl(literal), ' ')) {
    ahead.SkipSpace();
    if (!board::Consume(ahead.rest_, {word.data(), word.size()})) return false;
  }
  *this = ahead;
  return true;
}

std::string_view Scanner::Word(std::string_view stops) {
  SkipSpace();
  const std::string_view word =
      rest_.substr(0, rest_.find_first_of(std::string(kSpace).append(stops)));
  Skip(word.size());
  return word;
}

std::optional<std::string_view> Scanner::Until(char end, size_t limit) {
  const size_t length = rest_.substr(0, limit).find(end);
  if (length == std::string_view::npos) return std::nullopt;
  const std::string_view text = rest_.substr(0, length);
  Skip(length + 1);
  return text;
}

bool Scanner::TakeSize(Size& size) {
  return Number(size.width) && (Take("x") || Take("\u00d7")) && Number(size.height);
}

bool Scanner::TakeRect(Rect& rect) {
  Size size;
  if (!(Take("(") && Number(rect.left) && Take(",") && Number(rect.top) && Take(") /") &&
        TakeSize(size))) {
    return false;
  }
  rect.width = size.width;
  rect.height = size.height;
  return true;
}

std::string Unpaste(std::string_view text) {
  std::string plain = WithoutColours(text);
  if (plain.find("-&gt;") != std::string::npos || plain.find("&lt;-") != std::string::npos) {
    absl::StrReplaceAll({{"&gt;", ">"},
                         {"&lt;", "<"},
                         {"&quot;", "\""},
                         {"&#34;", "\""},
                         {"&#39;", "'"},
                         {"&nbsp;", " "},
                         {"&amp;", "&"}},
                        &plain);
  }
  absl::StrReplaceAll({{"\u2192", "->"}, {"\u2190", "<-"}, {"\u2013>", "->"}, {"<\u2013", "<-"}},
                      &plain);
  std::vector<absl::string_view> lines = absl::StrSplit(plain, '\n');
  const absl::string_view prefix = LinePrefix(lines);
  for (absl::string_view& line : lines) {
    line = After(prefix, line).value_or(line);
    line.remove_prefix(std::min(line.find_first_not_of(" \t>|#*+`"), line.size()));
  }
  return absl::StrJoin(lines, "\n");
}

std::string Unwrap(std::string_view text) {
  std::string joined;
  for (const char c : text) {
    if (c == '\n') joined.erase(joined.find_last_not_of(kSpace) + 1);
    joined += c == '\n' || c == '\t' ? ' ' : c;
  }
  return joined;
}

}  // namespace v4l2emu::importer
