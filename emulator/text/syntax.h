// Reads protobuf text into a tree in which every value knows its place.
//
// Protobuf's tokenizer and the schema's descriptors do the work. Its TextFormat::Parser is not used
// because it stops at the first fault, and because places do not survive merging a part's fields.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "emulator/text/faults.h"

namespace google::protobuf {
class Descriptor;
class FieldDescriptor;
}  // namespace google::protobuf

namespace v4l2emu::text {

// A value or a message. Each item of a list is a node of its own.
struct Node {
  std::string_view name;
  const google::protobuf::FieldDescriptor* schema = nullptr;  // Null for a whole file.
  Place place;
  // Nothing in a message, and where a value had the wrong type, which has been reported.
  std::variant<std::monostate, std::string, int64_t, uint64_t, double, bool> value;
  std::vector<Node> fields;

  const Node* Find(std::string_view field) const;
  // The text of a field, which is empty if it is not set.
  std::string TextOf(std::string_view field) const;
  bool repeated() const;
  // Whether a message can hold only one of this and `other`.
  bool Excludes(const Node& other) const;
};

// The message for a field that `type` lacks, with a suggestion.
std::string UnknownField(const std::string& name, const google::protobuf::Descriptor& type);

// `text` comes from Decode. Unknown fields are reported and left out. Broken syntax, after which
// nothing can be trusted, is reported and gives no tree.
std::optional<Node> ReadTree(std::string_view text, size_t file,
                             const google::protobuf::Descriptor& type, Faults& faults);

}  // namespace v4l2emu::text
