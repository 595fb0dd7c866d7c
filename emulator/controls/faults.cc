// What the kernel would refuse in a driver's control, and what no call could carry.
#include <linux/videodev2.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "emulator/controls/catalog.h"
#include "emulator/controls/value.h"
#include "emulator/host/call.h"

namespace v4l2emu::controls {
namespace {

constexpr size_t kMaxText = sizeof(v4l2_queryctrl::name) - 1;
constexpr size_t kMaxPayload =
    host::kMaxCallBytes - sizeof(v4l2_ext_controls) - sizeof(v4l2_ext_control);

class Checker {
 public:
  explicit Checker(const Spec& spec) : spec_(spec), range_(spec.range) {}

  std::vector<std::string> Run() && {
    Identity();
    if (!Require(kTypes.Has(spec_.type), "type 0x%x is unknown", spec_.type)) return faults_;
    if (RangeHolds()) Size();
    if (IsMenu(spec_)) Menu();
    if (!spec_.manual.empty()) Cluster();
    Require(is(V4L2_CTRL_TYPE_CTRL_CLASS) || !has(V4L2_CTRL_FLAG_READ_ONLY) ||
                !(has(V4L2_CTRL_FLAG_WRITE_ONLY) || is(V4L2_CTRL_TYPE_BUTTON)),
            "a control cannot be both read-only and write-only");
    return std::move(faults_);
  }

 private:
  bool is(uint32_t type) const { return spec_.type == type; }
  bool has(uint32_t flag) const { return (spec_.flags & flag) != 0; }
  bool InRange(int64_t number) const { return number >= range_.min && number <= range_.max; }

  template <class... Args>
  bool Require(bool holds, const absl::FormatSpec<Args...>& format, const Args&... args) {
    if (!holds) faults_.push_back(absl::StrFormat(format, args...));
    return holds;
  }

  void Identity() {
    const uint32_t id = spec_.id;
    const uint32_t head = V4L2_CTRL_ID2WHICH(id) | 1;
    if (Require(head != 1 && id < V4L2_CID_PRIVATE_BASE,
                "id 0x%08x is outside the control classes; a driver's own ids usually start at "
                "0x00981900",
                id)) {
      Require(is(V4L2_CTRL_TYPE_CTRL_CLASS) == (id == head),
              "id 0x%08x is for the entry of type \"class\", and for nothing else", head);
    }
    Require(!spec_.title.empty() && spec_.title.size() <= kMaxText,
            "the title \"%s\" must have 1 to %d bytes", spec_.title, kMaxText);
  }

  bool RangeHolds() {
    if (is(V4L2_CTRL_TYPE_BUTTON) || is(V4L2_CTRL_TYPE_CTRL_CLASS)) return true;
    if (is(V4L2_CTRL_TYPE_AREA)) {
      return Require(spec_.area.width != 0 && spec_.area.height != 0,
                     "an area control needs an area that is not empty, such as \"1120x1120\"");
    }
    Range limits = LimitsOf(spec_.type);
    if (IsMenu(spec_) || is(V4L2_CTRL_TYPE_STRING)) limits.min = 0;
    if (!Require(range_.min <= range_.max, "min %d is above max %d", range_.min, range_.max) ||
        !Require(range_.min >= limits.min && range_.max <= limits.max,
                 "type \"%s\" holds %d to %d, not %d to %d", kTypes.NameOf(spec_.type), limits.min,
                 limits.max, range_.min, range_.max)) {
      return false;
    }
    if (is(V4L2_CTRL_TYPE_BITMASK)) {
      Bitmask();
    } else {
      StepAndDefault(limits);
    }
    return true;
  }

  void Bitmask() {
    Require(range_.min == 0 && range_.step <= 1, "a bitmask has no min and no step");
    Require(range_.max != 0, "a bitmask needs its bits in max");
    Require((range_.default_value & ~range_.max) == 0, "default 0x%x has bits outside max 0x%x",
            range_.default_value, range_.max);
  }

  void StepAndDefault(const Range& limits) {
    const uint64_t most = IsMenu(spec_) ? 1 : static_cast<uint64_t>(limits.max);
    Require(range_.step >= 1 && range_.step <= most, "step %d is outside 1 to %d", range_.step,
            most);
    if (is(V4L2_CTRL_TYPE_STRING)) {
      // It starts as `min` spaces.
      Require(range_.default_value == 0 || range_.default_value == range_.min,
              "a string has no default");
    } else {
      Require(InRange(range_.default_value), "default %d is outside %d to %d", range_.default_value,
              range_.min, range_.max);
    }
  }

  void Size() {
    const std::vector<uint32_t>& dims = spec_.dims;
    Require(dims.size() <= V4L2_CTRL_MAX_DIMS, "an array has at most %d dimensions, not %d",
            V4L2_CTRL_MAX_DIMS, dims.size());
    Require(std::count(dims.begin(), dims.end(), 0) == 0, "a dimension cannot be 0");
    Require(dims.empty() || !(is(V4L2_CTRL_TYPE_BUTTON) || is(V4L2_CTRL_TYPE_CTRL_CLASS)),
            "a %s cannot be an array", kTypes.NameOf(spec_.type));
    Require(!IsDynamic(spec_) || dims.size() == 1, "a dynamic array needs exactly one dimension");
    uint64_t bytes = ElementSize(spec_);
    for (const uint32_t dimension : dims) {
      if (bytes <= kMaxPayload) bytes *= dimension;
    }
    Require(bytes <= kMaxPayload, "the value is larger than the %d bytes that a call can carry",
            kMaxPayload);
  }

  void Menu() {
    const bool named = is(V4L2_CTRL_TYPE_MENU);
    const int64_t items = named ? std::ssize(spec_.items) : std::ssize(spec_.int_items);
    if (!Require(items != 0, "the menu needs at least one %s", named ? "item" : "int_item")) return;
    if (Require(range_.max < items, "max %d is past the menu's last item, %d", range_.max,
                items - 1) &&
        InRange(range_.default_value)) {
      Require(HasItem(spec_, range_.default_value), "default %d is a gap in the menu",
              range_.default_value);
    }
    Require(spec_.skip_mask == 0 || range_.max < 64, "only a menu of up to 64 items can skip some");
    for (const std::string& item : spec_.items) {
      Require(item.size() <= kMaxText, "the item \"%s\" is longer than %d bytes", item, kMaxText);
    }
  }

  void Cluster() {
    Require(Is32Bit(spec_) && !is(V4L2_CTRL_TYPE_BUTTON),
            "an automatic switch must be a single 32-bit number");
    Require(InRange(spec_.manual_value), "manual_value %d is outside %d to %d", spec_.manual_value,
            range_.min, range_.max);
    Require(std::count(spec_.manual.begin(), spec_.manual.end(), spec_.id) == 0,
            "a control cannot be its own automatic switch");
  }

  const Spec& spec_;
  const Range& range_;
  std::vector<std::string> faults_;
};

}  // namespace

std::vector<std::string> Faults(const Spec& spec) { return Checker(spec).Run(); }

}  // namespace v4l2emu::controls
