// The selection ioctls, and the older crop ioctls on top of them.
#include "emulator/abi/names.h"
#include "emulator/pipeline/pipeline.h"
#include "emulator/video/handlers.h"
#include "emulator/video/node.h"

namespace v4l2emu::video {
namespace {

Result CheckHasSelections(const board::Video& spec) {
  return spec.metadata || spec.no_selection ? Lacks("selections") : Ok();
}

// These ioctls take the single- and the multi-planar type alike.
Result CheckSelectable(const File& file, uint32_t type) {
  const board::Video& spec = file.node().spec();
  RETURN_IF_ERROR(CheckHasSelections(spec));
  const bool output =
      type == V4L2_BUF_TYPE_VIDEO_OUTPUT || type == V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE;
  const bool capture =
      type == V4L2_BUF_TYPE_VIDEO_CAPTURE || type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
  return (spec.output ? output : capture) ? Ok() : CheckType(file, type);
}

// A `scaler` asks the pad for the picture's size each time.
Result CheckLinked(const Node& node) {
  if (!node.spec().scaler || LinkedFormat(node.hardware(), node.entity()) != nullptr) return Ok();
  return Error(EINVAL, "no enabled link gives the node a picture to crop");
}

ResultOr<v4l2_rect> Get(const File& file, uint32_t type, uint32_t target) {
  RETURN_IF_ERROR(CheckSelectable(file, type));
  if (target == V4L2_SEL_TGT_CROP_BOUNDS || target == V4L2_SEL_TGT_CROP_DEFAULT) {
    RETURN_IF_ERROR(CheckLinked(file.node()));
  }
  const std::optional<Rect> rect = file.node().config().selections().Get(target);
  if (!rect || file.node().described().lacks.targets.contains(target))
    return Error(EINVAL, "the node has no target %s", abi::kSelectionTargets.NameOf(target));
  return abi::ToKernel(*rect);
}

// What the crop ioctls call cropping is composing on an output node.
uint32_t Legacy(const File& file, uint32_t crop_target) {
  return file.node().spec().output ? crop_target + V4L2_SEL_TGT_COMPOSE : crop_target;
}

}  // namespace

Result GetSelection(File& file, v4l2_selection& request) {
  ASSIGN_OR_RETURN(request.r, Get(file, request.type, request.target));
  return Ok();
}

Result SetSelection(File& file, v4l2_selection& request) {
  Node& node = file.node();
  // As with real drivers, a node that offers a list of sizes has no rectangles to set.
  if (node.config().Sizes(*node.config().format().pixel).size() > 1)
    return Lacks("selections to set");
  RETURN_IF_ERROR(CheckHasSelections(node.spec()));
  RETURN_IF_ERROR(file.CheckPriority());
  RETURN_IF_ERROR(CheckSelectable(file, request.type));
  if (request.target != V4L2_SEL_TGT_CROP && request.target != V4L2_SEL_TGT_COMPOSE) {
    return Error(EINVAL, "target %s cannot be set", abi::kSelectionTargets.NameOf(request.target));
  }
  if (request.target == V4L2_SEL_TGT_CROP) RETURN_IF_ERROR(CheckLinked(node));
  const Rect asked = abi::FromKernel(request.r);
  const geometry::Rounding rounding = {(request.flags & V4L2_SEL_FLAG_GE) != 0,
                                       (request.flags & V4L2_SEL_FLAG_LE) != 0};
  ASSIGN_OR_RETURN(const Rect rect,
                   node.config().SetSelection(request.target, asked, rounding, node.HasBuffers()));
  request.r = abi::ToKernel(rect);
  if (rect == asked) return Ok();
  return Adjusted("%s became %s, the closest legal rectangle", ToString(asked), ToString(rect));
}

Result GetCropCapabilities(File& file, v4l2_cropcap& request) {
  ASSIGN_OR_RETURN(request.bounds, Get(file, request.type, Legacy(file, V4L2_SEL_TGT_CROP_BOUNDS)));
  ASSIGN_OR_RETURN(request.defrect,
                   Get(file, request.type, Legacy(file, V4L2_SEL_TGT_CROP_DEFAULT)));
  request.pixelaspect = {1, 1};
  return Ok();
}

Result GetCrop(File& file, v4l2_crop& request) {
  ASSIGN_OR_RETURN(request.c, Get(file, request.type, Legacy(file, V4L2_SEL_TGT_CROP)));
  return Ok();
}

Result SetCrop(File& file, const v4l2_crop& request) {
  v4l2_selection selection = {request.type, Legacy(file, V4L2_SEL_TGT_CROP), 0, request.c};
  return SetSelection(file, selection);
}

}  // namespace v4l2emu::video
