#include "emulator/controls/catalog.h"

#include <linux/videodev2.h>

#include <iterator>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "emulator/abi/text.h"
#include "emulator/controls/standard.h"

namespace v4l2emu::controls {
namespace {

constexpr abi::Named kTypeEntries[] = {
    {"int", V4L2_CTRL_TYPE_INTEGER},
    {"int64", V4L2_CTRL_TYPE_INTEGER64},
    {"bool", V4L2_CTRL_TYPE_BOOLEAN},
    {"menu", V4L2_CTRL_TYPE_MENU},
    {"intmenu", V4L2_CTRL_TYPE_INTEGER_MENU},
    {"bitmask", V4L2_CTRL_TYPE_BITMASK},
    {"button", V4L2_CTRL_TYPE_BUTTON},
    {"str", V4L2_CTRL_TYPE_STRING},
    {"area", V4L2_CTRL_TYPE_AREA},
    {"u8", V4L2_CTRL_TYPE_U8},
    {"u16", V4L2_CTRL_TYPE_U16},
    {"u32", V4L2_CTRL_TYPE_U32},
    {"class", V4L2_CTRL_TYPE_CTRL_CLASS},
};

constexpr abi::Named kFlagEntries[] = {
    {"grabbed", V4L2_CTRL_FLAG_GRABBED},
    {"read-only", V4L2_CTRL_FLAG_READ_ONLY},
    {"update", V4L2_CTRL_FLAG_UPDATE},
    {"inactive", V4L2_CTRL_FLAG_INACTIVE},
    {"slider", V4L2_CTRL_FLAG_SLIDER},
    {"write-only", V4L2_CTRL_FLAG_WRITE_ONLY},
    {"volatile", V4L2_CTRL_FLAG_VOLATILE},
    {"execute-on-write", V4L2_CTRL_FLAG_EXECUTE_ON_WRITE},
    {"modify-layout", V4L2_CTRL_FLAG_MODIFY_LAYOUT},
    {"dynamic-array", V4L2_CTRL_FLAG_DYNAMIC_ARRAY},
};

// From the titles that uvcvideo gave these controls before it took the standard ones.
constexpr abi::Named kOldNames[] = {
    {"exposure_auto", V4L2_CID_EXPOSURE_AUTO},
    {"exposure_absolute", V4L2_CID_EXPOSURE_ABSOLUTE},
    {"exposure_auto_priority", V4L2_CID_EXPOSURE_AUTO_PRIORITY},
    {"focus_auto", V4L2_CID_FOCUS_AUTO},
    {"hue_auto", V4L2_CID_HUE_AUTO},
    {"white_balance_temperature_auto", V4L2_CID_AUTO_WHITE_BALANCE},
    {"white_balance_component_auto", V4L2_CID_AUTO_WHITE_BALANCE},
    {"white_balance_red_component", V4L2_CID_RED_BALANCE},
    {"white_balance_blue_component", V4L2_CID_BLUE_BALANCE},
};

bool IsClass(const Standard& control) { return control.type == V4L2_CTRL_TYPE_CTRL_CLASS; }

Spec ToSpec(const Standard& control) {
  Spec spec = {.id = control.id,
               .type = control.type,
               .flags = control.flags,
               .title = std::string(control.title),
               .range = {.max = control.type == V4L2_CTRL_TYPE_BOOLEAN ? 1 : control.max}};
  if (!control.items.empty()) {
    spec.items = absl::StrSplit(abi::ToAbsl(control.items), '|');
    spec.range.max = std::ssize(spec.items) - 1;
  }
  if (control.id == V4L2_CID_EXPOSURE_AUTO) spec.manual_value = V4L2_EXPOSURE_MANUAL;
  return spec;
}

using ControlsByName = std::map<std::string, const Standard*>;

// Of two with one name, the first counts.
ControlsByName IndexByName() {
  ControlsByName controls;
  for (const Standard& control : StandardControls()) {
    if (!IsClass(control)) controls.emplace(NameOf(control.title), &control);
  }
  return controls;
}

}  // namespace

constinit const abi::Names kTypes(kTypeEntries);
constinit const abi::Names kFlags(kFlagEntries);

std::optional<Spec> FindStandard(std::string_view name) {
  static const ControlsByName kByName = IndexByName();
  const auto found = kByName.find(absl::AsciiStrToLower(abi::ToAbsl(name)));
  if (found != kByName.end()) return ToSpec(*found->second);
  const std::optional<uint32_t> id = abi::Names(kOldNames).Find(name);
  return id ? FindStandard(*id) : std::nullopt;
}

std::optional<Spec> FindStandard(uint32_t id) {
  for (const Standard& control : StandardControls()) {
    if (control.id == id) return ToSpec(control);
  }
  return std::nullopt;
}

std::vector<std::string> StandardNames() {
  std::vector<std::string> names;
  for (const Standard& control : StandardControls()) {
    if (!IsClass(control)) names.push_back(NameOf(control.title));
  }
  return names;
}

Spec ClassEntry(uint32_t id) {
  id = V4L2_CTRL_ID2WHICH(id) | 1;
  return FindStandard(id).value_or(
      Spec{.id = id, .type = V4L2_CTRL_TYPE_CTRL_CLASS, .title = "Driver Controls"});
}

std::string NameOf(std::string_view title) {
  std::string name;
  bool in_word = false;
  for (const char c : title) {
    const auto byte = static_cast<unsigned char>(c);
    const bool was_in_word = std::exchange(in_word, absl::ascii_isalnum(byte));
    if (!in_word) continue;
    if (!was_in_word && !name.empty()) name += '_';
    name += absl::ascii_tolower(byte);
  }
  return name;
}

}  // namespace v4l2emu::controls
