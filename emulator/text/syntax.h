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
#include "emulator/text/limits.h"

namespace google::protobuf {
class Descriptor;
class FieldDescriptor;
class Message;
}  // namespace google::protobuf

namespace v4l2emu::text {

// A value or a message. Each item of a list is a node of its own.
struct Node {
  std::string_view name;
  const google::protobuf::FieldDescriptor* schema = nullptr;  // Null for a whole file.
  Place place;  // Of a value itself, and of a message's name.
  Place name_place;
  bool sound = true;  // Whether it was read without a fault.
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

// `text` comes from Decode. Unknown fields are reported and left out. Broken syntax, after which
// nothing can be trusted, is reported and gives no tree. So does a message with more than
// `max_fields`.
std::optional<Node> ReadTree(std::string_view text, size_t file,
                             const google::protobuf::Descriptor& type, Faults& faults,
                             size_t max_fields = kMaxListItems);

// Sets the fields of `message`, which is of the type that the tree was read as.
void FillMessage(const Node& tree, google::protobuf::Message& message);

}  // namespace v4l2emu::text
