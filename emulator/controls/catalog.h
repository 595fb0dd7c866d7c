// The standard controls, and the words that boards use for controls.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "emulator/abi/names.h"
#include "emulator/controls/spec.h"

namespace v4l2emu::controls {

// The id, type, title, flags and menu of a standard control, with its range where the standard
// fixes one. `name` is as v4l2-ctl prints it, or did on older kernels, in any letter case.
std::optional<Spec> FindStandard(std::string_view name);
std::optional<Spec> FindStandard(uint32_t id);
std::vector<std::string> StandardNames();

// The entry that heads the class of control `id`.
Spec ClassEntry(uint32_t id);

// What v4l2-ctl calls a control: "Exposure Time, Absolute" is exposure_time_absolute.
std::string NameOf(std::string_view title);

extern const abi::Names kTypes;  // int, intmenu; and class, which titles a driver's own class
extern const abi::Names kFlags;  // read-only, modify-layout

// A sentence for each thing that keeps such a control from existing.
std::vector<std::string> Faults(const Spec& spec);

}  // namespace v4l2emu::controls
