// Controls as a device reports them.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "emulator/import/snapshot.h"

namespace v4l2emu::importer {

struct SeenControl {
  controls::Spec spec;  // Without its menu, and with every flag that was reported.
  std::map<int64_t, std::string> items;
  std::map<int64_t, int64_t> int_items;
  std::optional<int64_t> value;
};

// Adds the control in the form that a board gives it, or a note about why a board cannot.
void AddControl(const SeenControl& control, std::vector<controls::Spec>& controls, Notes& notes);

// From the decoded output of `v4l2-ctl --list-ctrls-menus`, or of `--list-ctrls` or `--all`.
std::vector<controls::Spec> ReadControlList(std::string_view text, Notes& notes);

}  // namespace v4l2emu::importer
