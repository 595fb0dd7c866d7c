#include "emulator/trace/entry.h"

#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "emulator/abi/names.h"

namespace v4l2emu::trace {
namespace {

constexpr int kFormatVersion = 1;

// Clients choose some of the text, and need not send UTF-8.
std::string Dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

// Like JSON, without the quotes.
std::string Plain(const Json& json) {
  if (json.is_string()) {
    const std::string quoted = Dump(json);
    return quoted.substr(1, quoted.size() - 2);
  }
  if (!json.is_structured()) return Dump(json);
  std::string text;
  for (const auto& item : json.items()) {
    absl::StrAppend(&text, text.empty() ? "" : ", ", json.is_object() ? item.key() + "=" : "",
                    Plain(item.value()));
  }
  return json.is_object() ? "{" + text + "}" : "[" + text + "]";
}

// The fields that the call changed.
Json Changes(const Json& request, const Json& reply) {
  Json changes = Json::object();
  for (const auto& item : reply.items()) {
    if (request.value(item.key(), Json()) != item.value()) changes[item.key()] = item.value();
  }
  return changes;
}

Json ToJson(const host::FrameRecord& frame) {
  Json json = {{"engine", frame.engine}, {"sequence", frame.sequence}};
  for (const host::Reading& reading : frame.sensor)
    json["sensor"][reading.name] = reading.values.at(0);
  for (const host::Reading& block : frame.blocks) json["blocks"][block.name] = block.values;
  return json;
}

}  // namespace

Entry::Entry(host::Time now, const host::Node& node, std::string_view ioctl, Decoder decoder,
             host::Call& call)
    : decoder_(call.blocks.empty() ? nullptr : decoder),
      json_(new Json{{"version", kFormatVersion},
                     {"time", std::chrono::duration<double>(now).count()},
                     {"pid", call.process.pid},
                     {"process", call.process.name},
                     {"node", "/dev/" + node.name},
                     {"entity", node.title},
                     {"ioctl", ioctl}}) {
  if (decoder_ != nullptr && call.blocks.front().range.in) decoder_(call, (*json_)["request"]);
}

Entry::~Entry() = default;

void Entry::Finish(const Result& result, bool copy_back, host::Call& call) {
  Json& json = *json_;
  if (decoder_ != nullptr && copy_back && call.blocks.front().range.out)
    decoder_(call, json["reply"]);
  if (call.frame != nullptr) json["frame"] = ToJson(*call.frame);
  json["errno"] = result.error();
  if (!result.ok()) json["error"] = abi::kErrors.NameOf(static_cast<uint32_t>(result.error()));
  if (!result.reason().empty()) json["reason"] = result.reason();
}

std::string Entry::JsonLine() const { return Dump(*json_); }

std::string Entry::ForPeople() const {
  const Json& json = *json_;
  std::string text = absl::StrCat(Plain(json["process"]), "[", Plain(json["pid"]), "] \"",
                                  Plain(json["entity"]), "\": ", Plain(json["ioctl"]));
  if (json.contains("request")) absl::StrAppend(&text, " ", Plain(json["request"]));
  absl::StrAppend(&text, " -> ", json.value("error", "ok"));
  if (json.contains("reply")) {
    const Json changes = Changes(json.value("request", Json::object()), json["reply"]);
    if (!changes.empty()) absl::StrAppend(&text, " ", Plain(changes));
  }
  if (json.contains("frame")) absl::StrAppend(&text, " frame ", Plain(json["frame"]));
  if (json.contains("reason")) absl::StrAppend(&text, ": ", json.value("reason", ""));
  return text;
}

}  // namespace v4l2emu::trace
