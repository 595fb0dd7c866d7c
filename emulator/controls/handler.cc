#include "emulator/controls/handler.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "emulator/controls/catalog.h"

namespace v4l2emu::controls {

Handler::Handler(std::span<const Spec> specs) {
  for (const Spec& spec : specs) Add(spec);
  for (Control& control : own_) {
    const Spec& spec = control.spec();
    for (const uint32_t id : spec.manual.empty() ? spec.cluster : spec.manual) {
      if (Control* member = Find(id)) control.Adopt(*member);
    }
  }
  AddClassEntries();
}

void Handler::Add(const Spec& spec) {
  if (by_id_.contains(spec.id)) return;
  by_id_[spec.id] = &own_.emplace_back(spec, [this](Control& control) { Announce(control); });
}

void Handler::AddClassEntries() {
  for (const auto& [id, control] : by_id_) {
    // As in the kernel, a class of nothing but compound types has no entry.
    if (control->spec().type < V4L2_CTRL_COMPOUND_TYPES) Add(ClassEntry(id));
  }
}

Control* Handler::Find(uint32_t id) {
  const auto found = by_id_.find(id);
  return found != by_id_.end() ? found->second : nullptr;
}

const Control* Handler::Find(uint32_t id) const { return const_cast<Handler*>(this)->Find(id); }

std::vector<std::string> Handler::Status() const {
  std::vector<std::string> lines;
  for (const Control& control : own_) {
    if (control.has(V4L2_CTRL_FLAG_WRITE_ONLY)) continue;
    std::string line = absl::StrCat(control.spec().title, ": ", control.Text());
    for (const uint32_t flag : std::initializer_list<uint32_t>{
             V4L2_CTRL_FLAG_INACTIVE, V4L2_CTRL_FLAG_GRABBED, V4L2_CTRL_FLAG_VOLATILE}) {
      if (control.has(flag)) absl::StrAppend(&line, " (", kFlags.NameOf(flag), ")");
    }
    lines.push_back(std::move(line));
  }
  return lines;
}

void Handler::OnChange(std::function<void(Control&)> callback) {
  callbacks_.push_back(std::move(callback));
}

void Handler::Announce(Control& control) const {
  for (const auto& callback : callbacks_) callback(control);
}

void Handler::Inherit(Handler& other) { by_id_.insert(other.by_id_.begin(), other.by_id_.end()); }

void Handler::SetStreaming(bool streaming, bool layout) {
  const uint32_t flags = V4L2_CTRL_FLAG_GRABBED | (layout ? V4L2_CTRL_FLAG_MODIFY_LAYOUT : 0U);
  for (Control& control : own_) {
    control.SetStreaming(streaming);
    if ((control.spec().flags & flags) != 0) control.SetGrabbed(streaming);
  }
}

}  // namespace v4l2emu::controls
