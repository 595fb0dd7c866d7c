// Turns a tree into the protobuf message that it spells.
#include <google/protobuf/message.h>

#include "emulator/text/syntax.h"

namespace v4l2emu::text {
namespace {

using google::protobuf::Message;
using google::protobuf::Reflection;

template <class T>
using Setter = void (Reflection::*)(Message*, const google::protobuf::FieldDescriptor*, T) const;

// `Held` is the type in which a tree holds a T.
template <class Held, class T>
void Store(const Node& node, Message& message, Setter<T> set, Setter<T> add) {
  const Held* value = std::get_if<Held>(&node.value);
  if (value == nullptr) return;
  (message.GetReflection()->*(node.repeated() ? add : set))(&message, node.schema,
                                                            static_cast<T>(*value));
}

}  // namespace

void FillMessage(const Node& tree, Message& message) {
  using Type = google::protobuf::FieldDescriptor;
  const Reflection& reflection = *message.GetReflection();
  for (const Node& node : tree.fields) {
    switch (node.schema->cpp_type()) {
      case Type::CPPTYPE_MESSAGE:
        FillMessage(node, node.repeated() ? *reflection.AddMessage(&message, node.schema)
                                          : *reflection.MutableMessage(&message, node.schema));
        break;
      case Type::CPPTYPE_STRING:
        Store<std::string, std::string>(node, message, &Reflection::SetString,
                                        &Reflection::AddString);
        break;
      case Type::CPPTYPE_UINT32:
        Store<uint64_t>(node, message, &Reflection::SetUInt32, &Reflection::AddUInt32);
        break;
      case Type::CPPTYPE_UINT64:
        Store<uint64_t>(node, message, &Reflection::SetUInt64, &Reflection::AddUInt64);
        break;
      case Type::CPPTYPE_INT64:
        Store<int64_t>(node, message, &Reflection::SetInt64, &Reflection::AddInt64);
        break;
      case Type::CPPTYPE_DOUBLE:
        Store<double>(node, message, &Reflection::SetDouble, &Reflection::AddDouble);
        break;
      case Type::CPPTYPE_BOOL:
        Store<bool>(node, message, &Reflection::SetBool, &Reflection::AddBool);
        break;
      default:  // ReadTree takes no value of another type.
        break;
    }
  }
}

}  // namespace v4l2emu::text
