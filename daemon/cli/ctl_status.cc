#include "daemon/cli/ctl_status.h"

#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace v4l2emu::cli {
namespace {

using google::protobuf::FieldDescriptor;
using proto::ctl::Status;

// Protobuf's own JSON printer would make strings of the 64-bit numbers.
nlohmann::ordered_json ToJson(const google::protobuf::Message& message) {
  const google::protobuf::Reflection& from = *message.GetReflection();
  nlohmann::ordered_json json = nlohmann::ordered_json::object();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (!field->is_repeated() && !from.HasField(message, field)) continue;
    nlohmann::ordered_json& value = json[field->name()];
    if (field->is_repeated()) {
      value = nlohmann::ordered_json::array();
      for (int item = 0; item < from.FieldSize(message, field); ++item) {
        if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE) {
          value.push_back(ToJson(from.GetRepeatedMessage(message, field, item)));
        } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
          value.push_back(from.GetRepeatedDouble(message, field, item));
        } else {
          value.push_back(from.GetRepeatedString(message, field, item));
        }
      }
      continue;
    }
    switch (field->cpp_type()) {
      case FieldDescriptor::CPPTYPE_MESSAGE:
        value = ToJson(from.GetMessage(message, field));
        break;
      case FieldDescriptor::CPPTYPE_BOOL:
        value = from.GetBool(message, field);
        break;
      case FieldDescriptor::CPPTYPE_UINT32:
        value = from.GetUInt32(message, field);
        break;
      case FieldDescriptor::CPPTYPE_UINT64:
        value = from.GetUInt64(message, field);
        break;
      case FieldDescriptor::CPPTYPE_INT64:
        value = from.GetInt64(message, field);
        break;
      case FieldDescriptor::CPPTYPE_DOUBLE:
        value = from.GetDouble(message, field);
        break;
      default:
        value = from.GetString(message, field);
    }
  }
  return json;
}

std::string Optional(const char* before, const std::string& value) {
  return value.empty() ? "" : before + value;
}

template <class Message>
std::string NodeText(const Message& message) {
  if (!message.has_node()) return "no node";
  return absl::StrCat(message.node(), ", ", message.open_files(), " open");
}

void AppendFrame(const Status::Frame& frame, std::string& text) {
  absl::StrAppend(&text, "    frame ", frame.sequence(), "\n");
  for (const auto* readings : {&frame.sensor(), &frame.blocks()}) {
    for (const Status::Reading& reading : *readings) {
      absl::StrAppend(&text, "      ", reading.name());
      for (const double value : reading.values()) absl::StrAppendFormat(&text, " %.5g", value);
      text += '\n';
    }
  }
}

void AppendEntity(const Status::Entity& entity, std::string& text) {
  absl::StrAppend(&text, "  \"", entity.name(), "\": ", NodeText(entity),
                  entity.streaming() ? ", streaming" : "", "\n");
  for (const std::string& route : entity.routes())
    absl::StrAppend(&text, "    route ", route, "\n");
  for (const Status::Pad& pad : entity.pads()) {
    absl::StrAppend(&text, "    pad ", pad.pad(),
                    entity.routes().empty() ? "" : absl::StrCat("/", pad.stream()), ": ",
                    pad.format(), Optional("@", pad.interval()), " field:", pad.field(),
                    " colorspace:", pad.colorspace(), Optional(" crop:", pad.crop()),
                    Optional(" compose:", pad.compose()), "\n");
  }
  if (entity.has_no_signal()) absl::StrAppend(&text, "    no signal: ", entity.no_signal(), "\n");
  if (entity.has_light()) {
    absl::StrAppend(&text, "    light: ", entity.light().kelvin(), " K, brightness ",
                    entity.light().brightness(), "\n");
  }
  if (entity.has_video()) {
    const Status::Video& video = entity.video();
    absl::StrAppend(&text, "    ", video.format(), ", ", video.buffers(),
                    " buffers; frames: ", video.frames(), " made, ", video.dropped(), " dropped, ",
                    video.delivered(), " delivered\n");
  }
  if (entity.has_frame()) AppendFrame(entity.frame(), text);
  for (const Status::Control& control : entity.controls())
    absl::StrAppend(&text, "    ", control.name(), ": ", control.text(), "\n");
}

}  // namespace

std::string StatusText(const Status& status) {
  std::string text;
  for (const Status::Board& board : status.boards()) {
    absl::StrAppend(&text, board.name(), ": ", board.plugged() ? NodeText(board) : "unplugged",
                    "\n");
    if (!board.plugged()) continue;
    for (const Status::Entity& entity : board.entities()) AppendEntity(entity, text);
    for (const Status::Link& link : board.links()) {
      absl::StrAppend(&text, "  link ", link.from(), " -> ", link.to(), " [",
                      link.enabled() ? "ENABLED" : "", link.immutable() ? ",IMMUTABLE" : "", "]\n");
    }
    for (const std::string& fault : board.faults()) absl::StrAppend(&text, "  fault ", fault, "\n");
  }
  return text;
}

std::string StatusJson(const Status& status) {
  return ToJson(status).dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) +
         "\n";
}

}  // namespace v4l2emu::cli
