#include "emulator/text/syntax.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include <cmath>

#include "absl/strings/str_format.h"
#include "emulator/text/limits.h"
#include "emulator/text/suggest.h"
#include "emulator/text/text.h"
#include "emulator/text/words.h"

namespace v4l2emu::text {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::io::Tokenizer;

// Word processors curl quotes. Those inside a comment or a straight-quoted string are content.
std::string StraightenQuotes(std::string_view text) {
  if (text.find("\xe2\x80") == std::string_view::npos) return std::string(text);
  std::string result;
  char closer = 0;
  bool curly = false;
  while (!text.empty()) {
    char c = 0;
    if (closer == 0 || curly) {
      if (Consume(text, "\u201c") || Consume(text, "\u201d") || Consume(text, "\u201e")) c = '"';
      if (c == 0 && closer != '"' && (Consume(text, "\u2018") || Consume(text, "\u2019"))) c = '\'';
    }
    const bool straightened = c != 0;
    if (!straightened) {
      const size_t length = text[0] == '\\' && closer != '\n' ? 2 : 1;
      c = text[0];
      result += text.substr(0, length);
      text.remove_prefix(std::min(length, text.size()));
    } else {
      result += c;
    }
    if (c == closer || c == '\n') {
      closer = 0;
    } else if (closer == 0 && (c == '"' || c == '\'' || c == '#')) {
      closer = c == '#' ? '\n' : c;
      curly = straightened;
    }
  }
  return result;
}

std::string UnknownField(const std::string& name, const Descriptor& type) {
  std::vector<std::string> names;
  names.reserve(static_cast<size_t>(type.field_count()));
  for (int i = 0; i < type.field_count(); ++i) names.push_back(type.field(i)->name());
  return absl::StrFormat("%s has no field %s%s", type.name(), Quoted(name),
                         Suggestion(name, names));
}

// Some of the tokenizer's messages do not say what to look for.
std::string Reworded(const std::string& message) {
  const auto has = [&message](const char* words) { return message.find(words) != message.npos; };
  if (has("non ascii")) return "a character that is not ASCII, outside quotes";
  if (has("line boundaries")) return "the string lacks its closing straight quote";
  if (has("control characters")) {
    return "a control character, as in a terminal's colour codes; save the file as plain text";
  }
  if (has("leading zero")) return "this number starts with 0, so it is octal and has no 8 or 9";
  return message;
}

class Reader : private google::protobuf::io::ErrorCollector {
 public:
  Reader(const std::string& text, size_t file, size_t max_fields, Faults& faults)
      : stream_(text.data(), static_cast<int>(text.size())),
        tokens_(&stream_, this),
        file_(file),
        max_fields_(max_fields),
        faults_(faults) {
    tokens_.set_comment_style(Tokenizer::SH_COMMENT_STYLE);
    tokens_.set_allow_f_after_float(true);
    tokens_.Next();
  }

  std::optional<Node> ReadFile(const Descriptor* type) {
    Node root = {.place = {file_}};
    while (!broken_ && !At(Tokenizer::TYPE_END)) ReadField(root, type, 0);
    if (broken_) return std::nullopt;
    return root;
  }

 private:
  void AddError(int line, int column, const std::string& message) override {
    Break({file_, line + 1, column + 1}, Reworded(message));
  }

  void Break(Place place, std::string message) {
    if (!broken_) faults_.Add(place, std::move(message));
    broken_ = true;
  }

  void Expected(const char* what) {
    Break(Here(), absl::StrFormat("expected %s, not %s", what,
                                  At(Tokenizer::TYPE_END) ? "the end of the file" : Token()));
  }

  const std::string& Token() { return tokens_.current().text; }
  bool At(Tokenizer::TokenType type) { return tokens_.current().type == type; }
  Place Here() { return {file_, tokens_.current().line + 1, tokens_.current().column + 1}; }
  bool Take(std::string_view symbol) {
    if (Token() != symbol) return false;
    tokens_.Next();
    return true;
  }

  // `type` is null inside an unknown field, where only the syntax is checked.
  void ReadField(Node& parent, const Descriptor* type, int depth) {
    if (Token() == "/") return Break(Here(), "a comment starts with #");
    if (!At(Tokenizer::TYPE_IDENTIFIER)) return Expected("a field's name");
    Node field = {.place = Here(), .name_place = Here()};
    if (type != nullptr) {
      field.schema = type->FindFieldByName(Token());
      if (field.schema != nullptr) field.name = field.schema->name();
      if (field.schema == nullptr) faults_.Add(Here(), UnknownField(Token(), *type));
    }
    broken_ |= faults_.full();
    tokens_.Next();
    const bool colon = Take(":");
    if (!colon && Token() != "{" && Token() != "<" && Token() != "[") return Expected("':' or '{'");
    if (!Take("[")) {
      ReadItem(parent, field, depth);
    } else if (!Take("]")) {
      do ReadItem(parent, field, depth);
      while (!broken_ && Take(","));
      if (!Take("]")) Expected("',' or ']'");
    }
    if (!Take(";")) Take(",");
  }

  void ReadItem(Node& parent, Node item, int depth) {
    const Descriptor* type = item.schema != nullptr ? item.schema->message_type() : nullptr;
    const bool message = Token() == "{" || Token() == "<";
    const size_t faults_before = faults_.count();
    if (message) {
      ReadMessage(item, type, depth + 1);
    } else {
      ReadScalar(item);
    }
    if (item.schema == nullptr || broken_) return;
    if (message && type == nullptr) {
      faults_.Add(item.place, absl::StrFormat("%s takes a value, not { }", item.schema->name()));
    }
    item.sound = faults_.count() == faults_before;
    if (Fits(item, parent)) parent.fields.push_back(std::move(item));
  }

  bool Fits(const Node& item, const Node& parent) {
    if (parent.fields.size() >= max_fields_) {
      Break(item.place, absl::StrFormat("more than the limit of %d fields", max_fields_));
      return false;
    }
    if (item.repeated()) return true;
    for (const Node& other : parent.fields) {
      if (!item.Excludes(other)) continue;
      faults_.Add(item.place,
                  other.name == item.name
                      ? absl::StrFormat("%s takes one value, and has one on line %d",
                                        item.schema->name(), other.place.line)
                      : absl::StrFormat("%s cannot stand with %s, on line %d", item.schema->name(),
                                        other.schema->name(), other.place.line));
      return false;
    }
    return true;
  }

  void ReadMessage(Node& message, const Descriptor* type, int depth) {
    const Place start = Here();
    if (depth > kMaxNesting) {
      return Break(start, absl::StrFormat("nested deeper than the limit of %d", kMaxNesting));
    }
    const char* closer = Token() == "{" ? "}" : ">";
    tokens_.Next();
    while (!broken_ && !Take(closer)) {
      if (At(Tokenizer::TYPE_END)) {
        // What followed was read as this message's, so its faults would mislead.
        faults_.ForgetFrom(start);
        return Break(start, "this bracket is never closed");
      }
      ReadField(message, type, depth);
    }
  }

  void ReadScalar(Node& item) {
    item.place = Here();
    const bool negative = Take("-");
    if (At(Tokenizer::TYPE_SYMBOL) || At(Tokenizer::TYPE_END)) return Expected("a value");
    const Tokenizer::Token token = tokens_.current();
    std::string text;
    do {
      if (At(Tokenizer::TYPE_STRING)) Tokenizer::ParseStringAppend(Token(), &text);
      tokens_.Next();
    } while (token.type == Tokenizer::TYPE_STRING && At(Tokenizer::TYPE_STRING));
    if (item.schema == nullptr || broken_) return;
    const char* wanted = Convert(item, token, negative, std::move(text));
    if (item.value.index() == 0) {
      faults_.Add(item.place, absl::StrFormat("%s takes %s, not %s%s", item.schema->name(), wanted,
                                              negative ? "-" : "", token.text));
    } else if (token.type == Tokenizer::TYPE_INTEGER) {
      WarnOfOctal(item.place, token.text, negative ? "-" : "");
    }
  }

  // People pad numbers with zeros to align them, and protobuf reads those as C does.
  void WarnOfOctal(Place place, const std::string& digits, const char* sign) {
    uint64_t number = 0;
    if (digits.size() < 2 || digits[0] != '0' || digits[1] == 'x' || digits[1] == 'X' ||
        !Tokenizer::ParseInteger(digits, UINT64_MAX, &number)) {
      return;
    }
    faults_.Warn(place, absl::StrFormat("this number starts with 0, so it is octal and means %s%d; "
                                        "write a decimal number without leading zeros",
                                        sign, number));
  }

  // Sets the item's value if the token suits its type, and says in words what would.
  static const char* Convert(Node& item, const Tokenizer::Token& token, bool negative,
                             std::string text) {
    uint64_t number = 0;
    const auto whole = [&](uint64_t max) {
      return token.type == Tokenizer::TYPE_INTEGER &&
             Tokenizer::ParseInteger(token.text, max, &number);
    };
    switch (item.schema->cpp_type()) {
      case FieldDescriptor::CPPTYPE_STRING:
        if (token.type == Tokenizer::TYPE_STRING && !negative) item.value = std::move(text);
        return "text in quotes";
      case FieldDescriptor::CPPTYPE_UINT32:
        if (whole(UINT32_MAX) && !negative) item.value = number;
        return "a whole number from 0 to 4294967295";
      case FieldDescriptor::CPPTYPE_UINT64:
        if (whole(UINT64_MAX) && !negative) item.value = number;
        return "an unsigned whole number of 64 bits";
      case FieldDescriptor::CPPTYPE_INT64:
        if (whole(uint64_t{INT64_MAX} + negative)) {
          item.value = static_cast<int64_t>(negative ? 0 - number : number);
        }
        return "a whole number of 64 bits";
      case FieldDescriptor::CPPTYPE_DOUBLE:
        if (whole(UINT64_MAX) || token.type == Tokenizer::TYPE_FLOAT) {
          const double real = token.type == Tokenizer::TYPE_FLOAT
                                  ? Tokenizer::ParseFloat(token.text)
                                  : static_cast<double>(number);
          if (std::isfinite(real)) item.value = negative ? -real : real;
        }
        return "a finite number";
      case FieldDescriptor::CPPTYPE_BOOL:
        if (const std::string word = Lower(token.text); !negative) {
          if (word == "true" || word == "t" || word == "1") item.value = true;
          if (word == "false" || word == "f" || word == "0") item.value = false;
        }
        return "true or false";
      default:
        return "fields in { }";
    }
  }

  bool broken_ = false;
  google::protobuf::io::ArrayInputStream stream_;
  Tokenizer tokens_;
  size_t file_;
  size_t max_fields_;
  Faults& faults_;
};

}  // namespace

const Node* Node::Find(std::string_view field) const {
  for (const Node& node : fields) {
    if (node.name == field) return &node;
  }
  return nullptr;
}

std::string Node::TextOf(std::string_view field) const {
  const Node* node = Find(field);
  const auto* text = node != nullptr ? std::get_if<std::string>(&node->value) : nullptr;
  return text != nullptr ? *text : "";
}

bool Node::repeated() const { return schema->is_repeated(); }

bool Node::Excludes(const Node& other) const {
  return schema == other.schema || (schema->containing_oneof() != nullptr &&
                                    schema->containing_oneof() == other.schema->containing_oneof());
}

std::optional<Node> ReadTree(std::string_view text, size_t file, const Descriptor& type,
                             Faults& faults, size_t max_fields) {
  const std::string straight = StraightenQuotes(text);
  return Reader(straight, file, max_fields, faults).ReadFile(&type);
}

}  // namespace v4l2emu::text
