#include "emulator/abi/shell.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

namespace v4l2emu::abi {
namespace {

void AppendShellWord(std::string* line, const std::string& word) {
  // Before the program, a word with "=" would set a variable.
  const char* marks = line->empty() ? "+,-./:@_" : "+,-./:@_=";
  const bool plain = !word.empty() && std::ranges::all_of(word, [marks](char c) {
    return absl::ascii_isalnum(static_cast<unsigned char>(c)) || absl::StrContains(marks, c);
  });
  *line += plain ? word : absl::StrCat("'", absl::StrReplaceAll(word, {{"'", R"('\'')"}}), "'");
}

}  // namespace

std::string ShellCommand(const std::vector<std::string>& words) {
  return absl::StrJoin(words, " ", AppendShellWord);
}

}  // namespace v4l2emu::abi
