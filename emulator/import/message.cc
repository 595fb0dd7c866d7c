#include "emulator/import/message.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "emulator/board/text.h"

namespace v4l2emu::importer {
namespace {

constexpr size_t kColumns = 100;

// Fills lines that each start with `margin`.
void Flow(const std::vector<std::string>& words, const std::string& margin, std::string& out) {
  std::string line = margin;
  for (const std::string& word : words) {
    if (line != margin && line.size() + 1 + word.size() > kColumns) {
      absl::StrAppend(&out, line, "\n");
      line = margin;
    }
    absl::StrAppend(&line, " ", word);
  }
  absl::StrAppend(&out, line, "\n");
}

}  // namespace

Message& Message::Raw(std::string_view field, std::string value) {
  return List(field, {std::move(value)});
}

Message& Message::Text(std::string_view field, std::string_view value) {
  return Raw(field, board::Quoted(value));
}

Message& Message::Flag(std::string_view field, bool value) {
  return value ? Raw(field, "true") : *this;
}

Message& Message::List(std::string_view field, std::vector<std::string> raw_values) {
  if (raw_values.empty()) return *this;
  Message& list = fields_.emplace_back(std::string(field));
  list.kind_ = Kind::kValues;
  list.values_ = std::move(raw_values);
  return *this;
}

Message& Message::Add(Message child) {
  fields_.push_back(std::move(child));
  return *this;
}

Message& Message::AddFieldsOf(const Message& other) {
  fields_.insert(fields_.end(), other.fields_.begin(), other.fields_.end());
  return *this;
}

Message& Message::Comment(std::string_view text) {
  fields_.emplace_back(std::string(text)).kind_ = Kind::kComment;
  return *this;
}

std::string Message::OneLine() const {
  // A comment never fits on a line with anything else.
  if (kind_ == Kind::kComment) return std::string(kColumns, '#');
  if (values_.size() == 1) return absl::StrCat(name_, ": ", values_[0]);
  if (kind_ == Kind::kValues) return absl::StrCat(name_, ": [", absl::StrJoin(values_, ", "), "]");
  std::string line = name_ + " {";
  for (const Message& field : fields_) absl::StrAppend(&line, " ", field.OneLine());
  return line + (fields_.empty() ? "}" : " }");
}

void Message::Write(size_t indent, std::string& out) const {
  const std::string margin(indent, ' ');
  if (kind_ == Kind::kComment) {
    return Flow(absl::StrSplit(name_, absl::ByAnyChar(" \n"), absl::SkipEmpty()), margin + "#",
                out);
  }
  if (const std::string line = OneLine(); indent + line.size() <= kColumns || values_.size() == 1) {
    return absl::StrAppend(&out, margin, line, "\n");
  }
  const bool list = kind_ == Kind::kValues;
  absl::StrAppend(&out, margin, name_, list ? ": [\n" : " {\n");
  if (list) {
    std::vector<std::string> items = values_;
    for (size_t i = 0; i + 1 < items.size(); ++i) items[i] += ',';
    Flow(items, margin + " ", out);
  }
  for (const Message& field : fields_) field.Write(indent + 2, out);
  absl::StrAppend(&out, margin, list ? "]\n" : "}\n");
}

std::string Message::Body() const {
  std::string out;
  const Message* previous = nullptr;
  for (const Message& field : fields_) {
    std::string text;
    field.Write(0, text);
    // Blank lines set messages apart, but for a run of short ones of one kind.
    const bool run = previous != nullptr && previous->name_ == field.name_ &&
                     text.find('\n') + 1 == text.size() && !out.ends_with("\n}\n");
    if (field.kind_ == Kind::kMessage && !run) out += '\n';
    out += text;
    previous = &field;
  }
  return out;
}

}  // namespace v4l2emu::importer
