// Selections, and the older crop calls on top of them.
#include "emulator/abi/names.h"
#include "emulator/subdev/flow.h"
#include "emulator/subdev/handlers.h"

namespace v4l2emu::subdev {
namespace {

ResultOr<Rect> Current(const File& file, const Addressed& pad, uint32_t target) {
  const std::optional<Rect> rect = file.rules().Selection(pad.state, pad.at, target);
  if (rect && !file.subdev().spec().lacks.targets.contains(target)) return *rect;
  return Error(EINVAL, "pad %u has no %s rectangle", pad.at.pad,
               abi::kSelectionTargets.NameOf(target));
}

// Many sensor drivers do not keep a TRY crop up to date.
std::optional<Rect> StaleCrop(const File& file, const abi::SubdevSelection& request) {
  const std::optional<board::Sensor>& sensor = file.subdev().spec().sensor;
  if (!sensor || request.which != V4L2_SUBDEV_FORMAT_TRY || request.target != V4L2_SEL_TGT_CROP) {
    return std::nullopt;
  }
  const State& active = file.subdev().active();
  const PadStream at = {request.pad, request.stream};
  if (!sensor->try_crop_is_active || !active.streams.contains(at)) return sensor->try_crop;
  return file.rules().Selection(active, at, request.target);
}

Result AsSelection(File& file, abi::SubdevCrop& crop,
                   Result (*handler)(File&, abi::SubdevSelection&)) {
  abi::SubdevSelection selection = {.which = crop.which,
                                    .pad = crop.pad,
                                    .target = V4L2_SEL_TGT_CROP,
                                    .r = crop.rect,
                                    .stream = crop.stream};
  Result result = handler(file, selection);
  crop.rect = selection.r;
  return result;
}

}  // namespace

Result GetSelection(File& file, abi::SubdevSelection& request) {
  ASSIGN_OR_RETURN(const Addressed pad, file.Address(request));
  RETURN_IF_ERROR(file.CheckTry(request.which, "try_selection"));
  ASSIGN_OR_RETURN(const Rect rect, Current(file, pad, request.target));
  request.r = abi::ToKernel(StaleCrop(file, request).value_or(rect));
  return Ok();
}

Result SetSelection(File& file, abi::SubdevSelection& request) {
  ASSIGN_OR_RETURN(const Addressed pad, file.Address(request));
  RETURN_IF_ERROR(file.CheckTry(request.which, "try_selection"));
  RETURN_IF_ERROR(Current(file, pad, request.target).result());
  const std::string target = abi::kSelectionTargets.NameOf(request.target);
  if (request.target != V4L2_SEL_TGT_CROP && request.target != V4L2_SEL_TGT_COMPOSE) {
    RETURN_IF_ERROR(
        Error(file.ErrorFor("fixed_target", EINVAL), "the %s rectangle cannot be set", target));
    return GetSelection(file, request);
  }
  const SelectionRequest wanted = {
      .target = request.target,
      .rect = abi::FromKernel(request.r),
      .rounding = {(request.flags & V4L2_SEL_FLAG_GE) != 0,
                   (request.flags & V4L2_SEL_FLAG_LE) != 0},
      .keep_config = (request.flags & V4L2_SEL_FLAG_KEEP_CONFIG) != 0,
  };
  RETURN_IF_ERROR(file.ChangeIdle(request.which, pad.at, [&](State& state) {
    file.rules().SetSelection(state, pad.at, wanted);
  }));
  ASSIGN_OR_RETURN(const Rect rect, Current(file, pad, request.target));
  request.r = abi::ToKernel(rect);
  if (rect == wanted.rect) return Ok();
  return Adjusted("pad %s takes %s:%s, not %s: that is the closest which its limits%s allow",
                  NameOf(file.subdev().spec(), pad.at), target, ToString(rect),
                  ToString(wanted.rect), wanted.keep_config ? " and the later stages" : "");
}

Result GetCrop(File& file, abi::SubdevCrop& request) {
  return AsSelection(file, request, GetSelection);
}

Result SetCrop(File& file, abi::SubdevCrop& request) {
  return AsSelection(file, request, SetSelection);
}

}  // namespace v4l2emu::subdev
