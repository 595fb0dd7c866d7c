#include "emulator/subdev/hdmi_input.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>
#include <utility>

#include "emulator/abi/bus_code.h"
#include "emulator/abi/names.h"
#include "emulator/abi/timings.h"
#include "emulator/subdev/edid.h"

namespace v4l2emu::subdev {
namespace {

// The most blocks that a request may name.
constexpr uint32_t kMaxEdidBlocks = 256;

ResultOr<std::span<uint8_t>> BlocksOf(const v4l2_edid& request, host::Call& call) {
  if (request.blocks > kMaxEdidBlocks) {
    return Error(EINVAL, "an EDID has at most %u blocks, not %u", kMaxEdidBlocks, request.blocks);
  }
  return call.Array<uint8_t>(request.edid, request.blocks * kEdidBlockSize);
}

v4l2_dv_timings Measured(const v4l2_dv_timings& signal) {
  const v4l2_bt_timings* bt = &signal.bt;
  const auto rate = static_cast<uint64_t>(std::lround(1 / abi::FrameInterval(signal).value()));
  v4l2_dv_timings measured = {.type = signal.type};
  measured.bt.width = bt->width;
  measured.bt.height = bt->height;
  measured.bt.interlaced = bt->interlaced;
  measured.bt.hsync = V4L2_DV_BT_BLANKING_WIDTH(bt);
  measured.bt.vsync = V4L2_DV_BT_BLANKING_HEIGHT(bt);
  measured.bt.pixelclock = rate * V4L2_DV_BT_FRAME_WIDTH(bt) * V4L2_DV_BT_FRAME_HEIGHT(bt);
  return measured;
}

}  // namespace

HdmiInput::HdmiInput(Subdev& subdev)
    : Bridge(subdev),
      spec_(subdev.spec().hdmi.value()),
      signal_(spec_.signal),
      timings_(spec_.timings) {
  if (spec_.edid_loaded) LoadOwnEdid();
  ReportPower();
}

void HdmiInput::LoadOwnEdid() { edid_ = MakeEdid(timings_); }

Result HdmiInput::CheckSignal() const {
  v4l2_dv_timings detected = {};
  RETURN_IF_ERROR(QueryTimings(detected));
  if (detected.bt.width != timings_.bt.width || detected.bt.height != timings_.bt.height) {
    return Error(ENOLCK, "the source sends %s, but the receiver is set to %s\n  try: %s",
                 abi::TimingsName(detected), abi::TimingsName(timings_),
                 subdev().V4l2Ctl("--set-dv-bt-timings", "query"));
  }
  return Ok();
}

Result HdmiInput::CheckBitRate() const {
  const auto& streams = subdev().active().streams;
  if (spec_.max_bit_rate == 0 || streams.empty()) return Ok();
  const abi::Format& format = streams.begin()->second.format;
  const int depth = abi::TraitsOf(format.code).family == abi::CodeFamily::kRgb ? 24 : 16;
  const double rate =
      1.0 * depth * format.size.width * format.size.height / abi::FrameInterval(timings_).value();
  const auto most = static_cast<double>(spec_.max_bit_rate);
  if (rate <= most) return Ok();
  return Error(EINVAL, "%s in %s needs %.2f Gbit/s, and the link from \"%s\" carries %.2f",
               abi::TimingsName(timings_), abi::kBusCodes.NameOf(format.code), rate / 1e9,
               subdev().spec().name, most / 1e9);
}

Fraction HdmiInput::FrameInterval() const { return abi::FrameInterval(signal_.value_or(timings_)); }

void HdmiInput::SetSignal(const std::optional<v4l2_dv_timings>& signal) {
  const bool same = signal && signal_ ? abi::SameSignal(*signal, *signal_) : !signal && !signal_;
  signal_ = signal;
  ReportPower();
  if (!same && !edid_.empty()) RaiseSourceChange();
}

Result HdmiInput::SetTimings(v4l2_dv_timings& request) {
  std::memset(request.bt.reserved, 0, sizeof(request.bt.reserved));
  if (abi::SameSignal(request, timings_)) return Ok();
  RETURN_IF_ERROR(CheckLimits(request));
  RETURN_IF_ERROR(CheckIdle("busy_input", EBUSY, "the timings cannot change"));
  timings_ = {.type = request.type};
  timings_.bt = request.bt;
  subdev().Refresh();
  return Ok();
}

Result HdmiInput::QueryTimings(v4l2_dv_timings& detected) const {
  detected = {};
  if (!signal_) return Error(ENOLINK, "no source is connected");
  if (edid_.empty()) {
    return Error(ENOLINK, "the source sends nothing until an EDID is loaded\n  try: %s",
                 subdev().V4l2Ctl("--set-edid", "type=hdmi"));
  }
  detected = spec_.measures_totals ? Measured(*signal_) : *signal_;
  return CheckLimits(detected);
}

Result HdmiInput::EnumTimings(v4l2_enum_dv_timings& request) const {
  uint32_t index = 0;
  for (const v4l2_dv_timings& timings : abi::StandardTimings()) {
    if (CheckLimits(timings).ok() && index++ == request.index) {
      request.timings = timings;
      return Ok();
    }
  }
  return Error(EINVAL, "there are %u timings", index);
}

void HdmiInput::GetTimingsCap(v4l2_dv_timings_cap& request) const {
  request.type = V4L2_DV_BT_656_1120;
  std::memset(request.raw_data, 0, sizeof(request.raw_data));
  request.bt = {
      .min_width = spec_.min.width,
      .max_width = spec_.max.width,
      .min_height = spec_.min.height,
      .max_height = spec_.max.height,
      .min_pixelclock = spec_.min_pixel_clock,
      .max_pixelclock = spec_.max_pixel_clock,
      .standards =
          V4L2_DV_BT_STD_CEA861 | V4L2_DV_BT_STD_DMT | V4L2_DV_BT_STD_CVT | V4L2_DV_BT_STD_GTF,
      .capabilities =
          V4L2_DV_BT_CAP_PROGRESSIVE | V4L2_DV_BT_CAP_REDUCED_BLANKING | V4L2_DV_BT_CAP_CUSTOM,
  };
}

void HdmiInput::GatherEdid(const v4l2_edid& request, host::Gather& gather) {
  if (request.blocks <= kMaxEdidBlocks)
    gather.Array<uint8_t>(request.edid, request.blocks * kEdidBlockSize);
}

Result HdmiInput::GetEdid(v4l2_edid& request, host::Call& call) const {
  ASSIGN_OR_RETURN(const std::span<uint8_t> room, BlocksOf(request, call));
  const auto loaded = static_cast<uint32_t>(edid_.size() / kEdidBlockSize);
  if (request.start_block == 0 && request.blocks == 0) {
    request.blocks = loaded;
    return Ok();
  }
  if (loaded == 0) return Error(ENODATA, "no EDID is loaded");
  if (request.start_block >= loaded || request.blocks == 0) {
    return Error(EINVAL, "%u blocks from block %u were asked for, and the EDID has %u",
                 request.blocks, request.start_block, loaded);
  }
  request.blocks = std::min(request.blocks, loaded - request.start_block);
  const auto wanted = std::span(edid_).subspan(request.start_block * kEdidBlockSize);
  std::copy_n(wanted.begin(), std::min(wanted.size(), room.size()), room.begin());
  return Ok();
}

Result HdmiInput::SetEdid(v4l2_edid& request, host::Call& call) {
  ASSIGN_OR_RETURN(const std::span<uint8_t> edid, BlocksOf(request, call));
  if (request.start_block != 0) return Error(EINVAL, "an EDID is written from block 0");
  if (request.blocks > spec_.edid_blocks) {
    const uint32_t given = std::exchange(request.blocks, spec_.edid_blocks);
    return Error(E2BIG, "the EDID has %u blocks, and there is room for %u", given,
                 spec_.edid_blocks);
  }
  // Loading an EDID pulses the hot-plug line, so the source starts afresh even if it was sending.
  const bool disturbs_source = signal_ && !(edid_.empty() && edid.empty());
  edid_.assign(edid.begin(), edid.end());
  if (disturbs_source) RaiseSourceChange();
  return Ok();
}

Result HdmiInput::CheckLimits(const v4l2_dv_timings& timings) const {
  if (timings.type != V4L2_DV_BT_656_1120) return Error(ERANGE, "the timings' type is unknown");
  const v4l2_bt_timings bt = timings.bt;
  const Size size = {bt.width, bt.height};
  if (!size.Within(spec_.min, spec_.max)) {
    return Error(ERANGE, "%s is outside %s to %s", ToString(size), ToString(spec_.min),
                 ToString(spec_.max));
  }
  if (const uint64_t clock = bt.pixelclock;
      clock < spec_.min_pixel_clock || clock > spec_.max_pixel_clock) {
    return Error(ERANGE, "a pixel clock of %u Hz is outside %u to %u", clock, spec_.min_pixel_clock,
                 spec_.max_pixel_clock);
  }
  if (bt.pixelclock == 0) return Error(ERANGE, "a signal needs a pixel clock");
  if (bt.interlaced != 0) return Error(ERANGE, "the receiver takes progressive timings only");
  // The kernel's sanity limits on blanking.
  if (std::max({bt.hfrontporch, bt.hsync, bt.hbackporch}) > 3 * size.width ||
      std::max({bt.vfrontporch, bt.vsync, bt.vbackporch}) > 10240 ||
      std::max({bt.il_vfrontporch, bt.il_vsync, bt.il_vbackporch}) != 0) {
    return Error(ERANGE, "no progressive signal has such blanking");
  }
  return Ok();
}

void HdmiInput::ReportPower() {
  if (controls::Control* power = subdev().controls().Find(V4L2_CID_DV_RX_POWER_PRESENT)) {
    power->SetValue(signal_ ? 1 : 0);
  }
}

}  // namespace v4l2emu::subdev
