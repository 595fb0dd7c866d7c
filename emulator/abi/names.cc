#include "emulator/abi/names.h"

#include <linux/media.h>
#include <linux/videodev2.h>

#include <algorithm>
#include <cerrno>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "emulator/abi/text.h"

namespace v4l2emu::abi {
namespace {

constexpr Named kFieldEntries[] = {
    {"any", V4L2_FIELD_ANY},
    {"none", V4L2_FIELD_NONE},
    {"top", V4L2_FIELD_TOP},
    {"bottom", V4L2_FIELD_BOTTOM},
    {"interlaced", V4L2_FIELD_INTERLACED},
    {"seq-tb", V4L2_FIELD_SEQ_TB},
    {"seq-bt", V4L2_FIELD_SEQ_BT},
    {"alternate", V4L2_FIELD_ALTERNATE},
    {"interlaced-tb", V4L2_FIELD_INTERLACED_TB},
    {"interlaced-bt", V4L2_FIELD_INTERLACED_BT},
};

constexpr Named kColorspaceEntries[] = {
    {"default", V4L2_COLORSPACE_DEFAULT},     {"smpte170m", V4L2_COLORSPACE_SMPTE170M},
    {"smpte240m", V4L2_COLORSPACE_SMPTE240M}, {"rec709", V4L2_COLORSPACE_REC709},
    {"bt878", V4L2_COLORSPACE_BT878},         {"470m", V4L2_COLORSPACE_470_SYSTEM_M},
    {"470bg", V4L2_COLORSPACE_470_SYSTEM_BG}, {"jpeg", V4L2_COLORSPACE_JPEG},
    {"srgb", V4L2_COLORSPACE_SRGB},           {"oprgb", V4L2_COLORSPACE_OPRGB},
    {"bt2020", V4L2_COLORSPACE_BT2020},       {"raw", V4L2_COLORSPACE_RAW},
    {"dcip3", V4L2_COLORSPACE_DCI_P3},
};

constexpr Named kTransferEntries[] = {
    {"default", V4L2_XFER_FUNC_DEFAULT},     {"709", V4L2_XFER_FUNC_709},
    {"srgb", V4L2_XFER_FUNC_SRGB},           {"oprgb", V4L2_XFER_FUNC_OPRGB},
    {"smpte240m", V4L2_XFER_FUNC_SMPTE240M}, {"none", V4L2_XFER_FUNC_NONE},
    {"dcip3", V4L2_XFER_FUNC_DCI_P3},        {"smpte2084", V4L2_XFER_FUNC_SMPTE2084},
};

constexpr Named kEncodingEntries[] = {
    {"default", V4L2_YCBCR_ENC_DEFAULT},
    {"601", V4L2_YCBCR_ENC_601},
    {"709", V4L2_YCBCR_ENC_709},
    {"xv601", V4L2_YCBCR_ENC_XV601},
    {"xv709", V4L2_YCBCR_ENC_XV709},
    {"sycc", V4L2_YCBCR_ENC_SYCC},
    {"bt2020", V4L2_YCBCR_ENC_BT2020},
    {"bt2020c", V4L2_YCBCR_ENC_BT2020_CONST_LUM},
    {"smpte240m", V4L2_YCBCR_ENC_SMPTE240M},
};

constexpr Named kQuantizationEntries[] = {
    {"default", V4L2_QUANTIZATION_DEFAULT},
    {"full-range", V4L2_QUANTIZATION_FULL_RANGE},
    {"lim-range", V4L2_QUANTIZATION_LIM_RANGE},
};

constexpr Named kFunctionEntries[] = {
    {"unknown", MEDIA_ENT_F_UNKNOWN},
    {"v4l2_subdev_unknown", MEDIA_ENT_F_V4L2_SUBDEV_UNKNOWN},
    {"io_v4l", MEDIA_ENT_F_IO_V4L},
    {"cam_sensor", MEDIA_ENT_F_CAM_SENSOR},
    {"flash", MEDIA_ENT_F_FLASH},
    {"lens", MEDIA_ENT_F_LENS},
    {"tuner", MEDIA_ENT_F_TUNER},
    {"atv_decoder", MEDIA_ENT_F_ATV_DECODER},
    {"dv_decoder", MEDIA_ENT_F_DV_DECODER},
    {"dv_encoder", MEDIA_ENT_F_DV_ENCODER},
    {"proc_video_composer", MEDIA_ENT_F_PROC_VIDEO_COMPOSER},
    {"proc_video_pixel_formatter", MEDIA_ENT_F_PROC_VIDEO_PIXEL_FORMATTER},
    {"proc_video_pixel_enc_conv", MEDIA_ENT_F_PROC_VIDEO_PIXEL_ENC_CONV},
    {"proc_video_lut", MEDIA_ENT_F_PROC_VIDEO_LUT},
    {"proc_video_scaler", MEDIA_ENT_F_PROC_VIDEO_SCALER},
    {"proc_video_statistics", MEDIA_ENT_F_PROC_VIDEO_STATISTICS},
    {"proc_video_encoder", MEDIA_ENT_F_PROC_VIDEO_ENCODER},
    {"proc_video_decoder", MEDIA_ENT_F_PROC_VIDEO_DECODER},
    {"proc_video_isp", MEDIA_ENT_F_PROC_VIDEO_ISP},
    {"vid_mux", MEDIA_ENT_F_VID_MUX},
    {"vid_if_bridge", MEDIA_ENT_F_VID_IF_BRIDGE},
};

constexpr Named kTargetEntries[] = {
    {"crop", V4L2_SEL_TGT_CROP},
    {"crop.default", V4L2_SEL_TGT_CROP_DEFAULT},
    {"crop.bounds", V4L2_SEL_TGT_CROP_BOUNDS},
    {"native_size", V4L2_SEL_TGT_NATIVE_SIZE},
    {"compose", V4L2_SEL_TGT_COMPOSE},
    {"compose.default", V4L2_SEL_TGT_COMPOSE_DEFAULT},
    {"compose.bounds", V4L2_SEL_TGT_COMPOSE_BOUNDS},
    {"compose.padded", V4L2_SEL_TGT_COMPOSE_PADDED},
};

// In the order in which the kernel enumerates them: each family before its members.
constexpr Named kStandardEntries[] = {
    {"NTSC", V4L2_STD_NTSC},           {"NTSC-M", V4L2_STD_NTSC_M},
    {"NTSC-M-JP", V4L2_STD_NTSC_M_JP}, {"NTSC-M-KR", V4L2_STD_NTSC_M_KR},
    {"NTSC-443", V4L2_STD_NTSC_443},   {"PAL", V4L2_STD_PAL},
    {"PAL-BG", V4L2_STD_PAL_BG},       {"PAL-B", V4L2_STD_PAL_B},
    {"PAL-B1", V4L2_STD_PAL_B1},       {"PAL-G", V4L2_STD_PAL_G},
    {"PAL-H", V4L2_STD_PAL_H},         {"PAL-I", V4L2_STD_PAL_I},
    {"PAL-DK", V4L2_STD_PAL_DK},       {"PAL-D", V4L2_STD_PAL_D},
    {"PAL-D1", V4L2_STD_PAL_D1},       {"PAL-K", V4L2_STD_PAL_K},
    {"PAL-M", V4L2_STD_PAL_M},         {"PAL-N", V4L2_STD_PAL_N},
    {"PAL-Nc", V4L2_STD_PAL_Nc},       {"PAL-60", V4L2_STD_PAL_60},
    {"SECAM", V4L2_STD_SECAM},         {"SECAM-B", V4L2_STD_SECAM_B},
    {"SECAM-G", V4L2_STD_SECAM_G},     {"SECAM-H", V4L2_STD_SECAM_H},
    {"SECAM-DK", V4L2_STD_SECAM_DK},   {"SECAM-D", V4L2_STD_SECAM_D},
    {"SECAM-K", V4L2_STD_SECAM_K},     {"SECAM-K1", V4L2_STD_SECAM_K1},
    {"SECAM-L", V4L2_STD_SECAM_L},     {"SECAM-Lc", V4L2_STD_SECAM_LC},
};

constexpr Named kErrorEntries[] = {
    {"E2BIG", E2BIG},         {"EACCES", EACCES},
    {"EAGAIN", EAGAIN},       {"EBADF", EBADF},
    {"EBADR", EBADR},         {"EBUSY", EBUSY},
    {"EFAULT", EFAULT},       {"EINTR", EINTR},
    {"EINVAL", EINVAL},       {"EIO", EIO},
    {"EMFILE", EMFILE},       {"EMLINK", EMLINK},
    {"ENFILE", ENFILE},       {"ENOBUFS", ENOBUFS},
    {"ENODATA", ENODATA},     {"ENODEV", ENODEV},
    {"ENOENT", ENOENT},       {"ENOLCK", ENOLCK},
    {"ENOLINK", ENOLINK},     {"ENOMEM", ENOMEM},
    {"ENOSPC", ENOSPC},       {"ENOTTY", ENOTTY},
    {"ENXIO", ENXIO},         {"EPERM", EPERM},
    {"EPIPE", EPIPE},         {"EPROTO", EPROTO},
    {"ERANGE", ERANGE},       {"EREMOTEIO", EREMOTEIO},
    {"ETIMEDOUT", ETIMEDOUT}, {"EOPNOTSUPP", EOPNOTSUPP},
};

}  // namespace

constinit const Names kFields(kFieldEntries, "V4L2_FIELD_");
constinit const Names kColorspaces(kColorspaceEntries, "V4L2_COLORSPACE_");
constinit const Names kTransferFunctions(kTransferEntries, "V4L2_XFER_FUNC_");
constinit const Names kEncodings(kEncodingEntries, "V4L2_YCBCR_ENC_");
constinit const Names kQuantizations(kQuantizationEntries);
constinit const Names kEntityFunctions(kFunctionEntries, "MEDIA_ENT_F_");
constinit const Names kSelectionTargets(kTargetEntries);
constinit const Names kAnalogStandards(kStandardEntries, "V4L2_STD_");
constinit const Names kErrors(kErrorEntries);

std::optional<uint32_t> Names::Find(std::string_view name) const {
  if (absl::StartsWithIgnoreCase(ToAbsl(name), ToAbsl(prefix_))) name.remove_prefix(prefix_.size());
  for (const Named& entry : entries_) {
    if (absl::EqualsIgnoreCase(ToAbsl(entry.name), ToAbsl(name))) return entry.value;
  }
  return std::nullopt;
}

std::string Names::NameOf(uint32_t value) const {
  for (const Named& entry : entries_) {
    if (entry.value == value) return std::string(entry.name);
  }
  return absl::StrFormat("0x%04x", value);
}

bool Names::Has(uint32_t value) const {
  return std::any_of(entries_.begin(), entries_.end(),
                     [value](const Named& entry) { return entry.value == value; });
}

}  // namespace v4l2emu::abi
