#include "absl/strings/str_format.h"
#include "emulator/board/text.h"
#include "emulator/controls/catalog.h"
#include "emulator/import/write.h"

namespace v4l2emu::importer {
namespace {

using controls::Spec;

void WriteRange(const Spec& spec, const Spec& implied, Message& out) {
  if (spec.type == V4L2_CTRL_TYPE_AREA) out.Text("area", ToString(spec.area));
  if (spec.type == V4L2_CTRL_TYPE_AREA || spec.type == V4L2_CTRL_TYPE_BUTTON ||
      spec.type == V4L2_CTRL_TYPE_CTRL_CLASS) {
    return;
  }
  const controls::Range& range = spec.range;
  const auto items = std::max(std::ssize(spec.items), std::ssize(spec.int_items));
  const bool max_implied =
      items != 0 ? range.max == items - 1 : spec.type == V4L2_CTRL_TYPE_BOOLEAN && range.max == 1;
  out.Number("min", range.min, implied.range.min);
  if (!max_implied) out.Raw("max", std::to_string(range.max));
  out.Number<uint64_t>("step", range.step, 1).Number("default", range.default_value, range.min);
}

void WriteMenu(const Spec& spec, const Spec& implied, Message& out) {
  if (spec.items != implied.items) out.List("item", Each(spec.items, board::Quoted));
  out.List("int_item", Each(spec.int_items, [](int64_t item) { return std::to_string(item); }));
  std::vector<std::string> skipped;
  for (int i = 0; i < 64; ++i) {
    if ((spec.skip_mask >> i & 1) != 0) skipped.push_back(std::to_string(i));
  }
  out.List("skip", skipped);
}

}  // namespace

Message WriteControl(const Spec& spec) {
  const std::optional<Spec> standard = controls::FindStandard(spec.id);
  const std::string name = controls::NameOf(standard ? standard->title : spec.title);
  const std::optional<Spec> named = controls::FindStandard(name);
  const Spec implied = standard && standard->type == spec.type ? *standard : Spec{};
  Message out("control");
  out.Text("name", name);
  if (!named || named->id != spec.id) out.Raw("id", absl::StrFormat("0x%08x", spec.id));
  if (spec.title != (standard ? standard->title : board::TitleFor(name)))
    out.Text("title", spec.title);
  if (spec.type != implied.type) out.Text("type", controls::kTypes.NameOf(spec.type));
  WriteRange(spec, implied, out);
  WriteMenu(spec, implied, out);
  out.List("dims", Each(spec.dims, [](uint32_t length) { return std::to_string(length); }));
  std::vector<std::string> flags;
  for (const abi::Named& flag : controls::kFlags.entries()) {
    if ((spec.flags & ~implied.flags & flag.value) != 0) flags.push_back(board::Quoted(flag.name));
  }
  return out.List("flag", flags).Number("delay", spec.delay);
}

}  // namespace v4l2emu::importer
