// The words that media-ctl and v4l2-ctl use for the kernel's constants.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace v4l2emu::abi {

struct Named {
  std::string_view name;
  uint32_t value;
};

class Names {
 public:
  // `prefix` is what the kernel's own spelling starts with; Find accepts it.
  constexpr explicit Names(std::span<const Named> entries, std::string_view prefix = "")
      : entries_(entries), prefix_(prefix) {}

  // Ignores letter case.
  std::optional<uint32_t> Find(std::string_view name) const;
  // The value's name, or the value in hexadecimal.
  std::string NameOf(uint32_t value) const;
  bool Has(uint32_t value) const;
  std::span<const Named> entries() const { return entries_; }

 private:
  std::span<const Named> entries_;
  std::string_view prefix_;
};

extern const Names kBusCodes;           // SGRBG8_1X8
extern const Names kFields;             // none, interlaced-tb
extern const Names kColorspaces;        // srgb, raw
extern const Names kTransferFunctions;  // 709, none
extern const Names kEncodings;          // 601, 709
extern const Names kQuantizations;      // full-range, lim-range
extern const Names kEntityFunctions;    // cam_sensor
extern const Names kSelectionTargets;   // crop.bounds
extern const Names kAnalogStandards;    // PAL, NTSC-M: v4l2_std_id sets
extern const Names kErrors;             // EPIPE
extern const Names kIoctls;             // SUBDEV_S_FMT, but none of a media node
extern const Names kEvents;             // EVENT_CTRL

}  // namespace v4l2emu::abi
