// Protobuf text as a person would lay it out, with comments, which protobuf's printer cannot give.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace v4l2emu::importer {

class Message {
 public:
  explicit Message(std::string name) : name_(std::move(name)) {}

  // `value` is written as it is.
  Message& Raw(std::string_view field, std::string value);
  Message& Text(std::string_view field, std::string_view value);
  // These three add nothing for false, for no items, and for `usual`.
  Message& Flag(std::string_view field, bool value);
  Message& List(std::string_view field, std::vector<std::string> raw_values);
  template <class T>
  Message& Number(std::string_view field, T value, T usual = 0) {
    return value == usual ? *this : Raw(field, std::to_string(value));
  }
  Message& Add(Message child);
  Message& AddFieldsOf(const Message& other);
  Message& Comment(std::string_view text);

  bool empty() const { return fields_.empty(); }
  // The fields alone, as a file's.
  std::string Body() const;

 private:
  enum class Kind { kMessage, kValues, kComment };

  std::string OneLine() const;
  void Write(size_t indent, std::string& out) const;

  std::string name_;  // Or a comment's text.
  Kind kind_ = Kind::kMessage;
  std::vector<std::string> values_;
  std::vector<Message> fields_;
};

}  // namespace v4l2emu::importer
