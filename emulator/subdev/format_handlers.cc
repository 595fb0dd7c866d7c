// Formats and frame intervals.
#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "emulator/abi/bus_code.h"
#include "emulator/abi/names.h"
#include "emulator/board/contains.h"
#include "emulator/subdev/flow.h"
#include "emulator/subdev/handlers.h"

namespace v4l2emu::subdev {
namespace {

template <class T>
ResultOr<T> Item(const std::vector<T>& items, uint32_t index, const char* noun) {
  if (index >= items.size())
    return Error(EINVAL, "the list of %s has %u entries", noun, items.size());
  return items[index];
}

// Some drivers list more than a pad can take in its present state.
std::vector<uint32_t> ListedCodes(const File& file, const Addressed& pad) {
  const std::vector<uint32_t>& listed = file.subdev().spec().pads[pad.at.pad].listed_codes;
  return listed.empty() ? file.rules().Codes(pad.state, pad.at) : listed;
}

ResultOr<std::vector<SizeRange>> ListedSizes(const File& file, const Addressed& pad,
                                             uint32_t code) {
  const std::vector<uint32_t> codes = ListedCodes(file, pad);
  if (!board::Contains(codes, code)) {
    RETURN_IF_ERROR(Error(file.ErrorFor("unlisted_code", EINVAL), "pad %u does not offer %s",
                          pad.at.pad, abi::kBusCodes.NameOf(code)));
    code = codes.empty() ? code : codes.front();
  }
  if (const auto& listed = file.subdev().spec().pads[pad.at.pad].listed_size) {
    return std::vector<SizeRange>{{listed->min, listed->max}};
  }
  return file.rules().Sizes(pad.state, pad.at, code);
}

bool Covers(const std::vector<SizeRange>& ranges, Size size) {
  return std::any_of(ranges.begin(), ranges.end(),
                     [size](const SizeRange& range) { return size.Within(range.min, range.max); });
}

// What the pad offers in place of a request that it has changed.
std::string Offer(const Rules& rules, const Addressed& pad, const abi::Format& request) {
  const abi::Format& format = pad.stream().format;
  if (format.code != request.code) {
    constexpr size_t kMostListed = 12;
    const std::vector<uint32_t> codes = rules.Codes(pad.state, pad.at);
    if (codes.size() > kMostListed) return "it does not offer that code";
    return "it offers " + absl::StrJoin(codes, ", ", [](std::string* out, uint32_t code) {
             *out += abi::kBusCodes.NameOf(code);
           });
  }
  if (format.size == request.size) return "it does not offer that field order";
  const std::vector<SizeRange> sizes = rules.Sizes(pad.state, pad.at, format.code);
  if (Covers(sizes, request.size)) {
    return "that is the closest size which its alignment and ratios allow";
  }
  return "it offers " + absl::StrJoin(sizes, ", ", [](std::string* out, const SizeRange& range) {
           *out +=
               ToString(range.min) + (range.min == range.max ? "" : " to " + ToString(range.max));
         });
}

Result CheckInterval(const File& file, const Addressed& pad) {
  if (pad.stream().interval.numerator != 0) return Ok();
  return Error(file.ErrorFor("no_interval", EINVAL), "pad %u has no frame interval", pad.at.pad);
}

// What some drivers refuse besides any change to an ACTIVE format.
Result CheckWhileStreaming(const File& file, uint32_t which, const Addressed& pad,
                           const abi::Format& request) {
  if (!file.subdev().streaming(pad.at)) return Ok();
  if (which == V4L2_SUBDEV_FORMAT_TRY)
    return Error(file.ErrorFor("busy_try", 0), "pad %u is streaming", pad.at.pad);
  State changed = pad.state;
  file.rules().SetFormat(changed, pad.at, request);
  if (changed.streams.at(pad.at).format.code == pad.stream().format.code) return Ok();
  return Error(file.ErrorFor("busy_code", 0), "pad %u is streaming in another code", pad.at.pad);
}

// Makes the request one for the first code, in the nearest of its sizes.
void ChooseListedSize(const File& file, const Addressed& pad, abi::SubdevIntervalEnum& request) {
  const std::vector<uint32_t> codes = file.rules().Codes(pad.state, pad.at);
  if (codes.empty()) return;
  State state = pad.state;
  file.rules().SetFormat(state, pad.at, {codes.front(), {request.width, request.height}});
  const abi::Format& format = state.streams.at(pad.at).format;
  request.code = format.code;
  request.width = format.size.width;
  request.height = format.size.height;
}

// Gives the stream the nearest interval that it offers, unless it has that very one.
void ChooseInterval(const Rules& rules, State& state, PadStream at, Fraction request) {
  const auto found = state.streams.find(at);
  if (found == state.streams.end()) return;
  if (found->second.interval == request && !rules.IntervalIsApart()) return;
  StreamState& stream = found->second;
  const std::vector<Fraction> offers = rules.Intervals(at, stream.format.code, stream.format.size);
  if (!offers.empty()) stream.interval = offers[geometry::NearestIndex(request, offers)];
}

}  // namespace

Result EnumCodes(File& file, abi::SubdevCodeEnum& request) {
  ASSIGN_OR_RETURN(const Addressed pad, file.Address(request));
  ASSIGN_OR_RETURN(request.code, Item(ListedCodes(file, pad), request.index, "codes"));
  if (abi::TraitsOf(request.code).family == abi::CodeFamily::kYuv)
    request.flags = file.subdev().spec().pads[pad.at.pad].csc;
  return Ok();
}

Result EnumSizes(File& file, abi::SubdevSizeEnum& request) {
  ASSIGN_OR_RETURN(const Addressed pad, file.Address(request));
  if (file.subdev().spec().pads[pad.at.pad].opaque)
    return Error(ENOTTY, "pad %u has no size", pad.at.pad);
  ASSIGN_OR_RETURN(const std::vector<SizeRange> sizes, ListedSizes(file, pad, request.code));
  ASSIGN_OR_RETURN(const SizeRange range, Item(sizes, request.index, "sizes"));
  request.min_width = range.min.width;
  request.min_height = range.min.height;
  request.max_width = range.max.width;
  request.max_height = range.max.height;
  return Ok();
}

Result GetFormat(File& file, abi::SubdevFormat& request) {
  ASSIGN_OR_RETURN(const Addressed pad, file.Address(request));
  request.format = ToKernel(pad.stream().format);
  return Ok();
}

Result SetFormat(File& file, abi::SubdevFormat& request) {
  ASSIGN_OR_RETURN(const Addressed pad, file.Address(request));
  const abi::Format wanted = abi::FromKernel(request.format);
  RETURN_IF_ERROR(CheckWhileStreaming(file, request.which, pad, wanted));
  RETURN_IF_ERROR(file.ChangeIdle(
      request.which, pad.at, [&](State& state) { file.rules().SetFormat(state, pad.at, wanted); }));
  const abi::Format format = pad.stream().format;
  Source* source = file.subdev().source();
  if (source != nullptr && request.which == V4L2_SUBDEV_FORMAT_ACTIVE) source->FormatSet(pad.at);
  if (source != nullptr && request.which == V4L2_SUBDEV_FORMAT_TRY)
    source->FormatTried(pad.at, format);
  request.format = ToKernel(format);
  if (file.subdev().spec().pads[pad.at.pad].csc != 0)
    request.format.flags |= wanted.flags & V4L2_MBUS_FRAMEFMT_SET_CSC;
  if (format.code == wanted.code && format.size == wanted.size &&
      (format.field == wanted.field || wanted.field == V4L2_FIELD_ANY)) {
    return Ok();
  }
  return Adjusted("pad %s takes %s, not %s: %s", NameOf(file.subdev().spec(), pad.at),
                  Brief(format),
                  abi::Brief({wanted.code, wanted.size,
                              wanted.field == V4L2_FIELD_ANY ? format.field : wanted.field}),
                  Offer(file.rules(), pad, wanted));
}

Result EnumIntervals(File& file, abi::SubdevIntervalEnum& request) {
  ASSIGN_OR_RETURN(const Addressed pad, file.Address(request));
  RETURN_IF_ERROR(CheckInterval(file, pad));
  if (file.ErrorFor("unlisted_size", EINVAL) == 0) ChooseListedSize(file, pad, request);
  const uint32_t code = file.ErrorFor("unlisted_code", EINVAL) != 0 ? request.code : 0;
  ASSIGN_OR_RETURN(const std::vector<SizeRange> sizes, ListedSizes(file, pad, code));
  const Size size = {request.width, request.height};
  if (!Covers(sizes, size)) {
    return Error(file.ErrorFor("unlisted_size", EINVAL), "pad %u does not offer %s", request.pad,
                 ToString(size));
  }
  ASSIGN_OR_RETURN(const Fraction interval, Item(file.rules().ListedIntervals(pad.at, code, size),
                                                 request.index, "intervals"));
  request.interval = abi::ToKernel(interval);
  return Ok();
}

Result GetInterval(File& file, abi::SubdevInterval& request) {
  ASSIGN_OR_RETURN(const Addressed pad, file.Address(request));
  RETURN_IF_ERROR(CheckInterval(file, pad));
  RETURN_IF_ERROR(file.CheckTry(request.which, "try_interval"));
  request.interval = abi::ToKernel(pad.stream().interval);
  return Ok();
}

Result SetInterval(File& file, abi::SubdevInterval& request) {
  ASSIGN_OR_RETURN(const Addressed pad, file.Address(request));
  RETURN_IF_ERROR(CheckInterval(file, pad));
  RETURN_IF_ERROR(file.CheckTry(request.which, "try_interval"));
  const board::Entity& entity = file.subdev().spec();
  if (request.which == V4L2_SUBDEV_FORMAT_ACTIVE && file.subdev().streaming(pad.at)) {
    RETURN_IF_ERROR(
        Error(file.ErrorFor("busy_interval", 0), "pad %s is streaming", NameOf(entity, pad.at)));
  }
  RETURN_IF_ERROR(file.Change(request.which, [&](State& state) {
    ChooseInterval(file.rules(), state, pad.at, abi::FromKernel(request.interval));
    if (!entity.pads[pad.at.pad].sink) return;
    for (const PadStream source : OutputsOf(entity, state, pad.at)) {
      ChooseInterval(file.rules(), state, source, state.streams.at(pad.at).interval);
    }
  }));
  request.interval = abi::ToKernel(pad.stream().interval);
  Source* source = file.subdev().source();
  if (source != nullptr && request.which == V4L2_SUBDEV_FORMAT_ACTIVE) source->IntervalSet(pad.at);
  return Ok();
}

}  // namespace v4l2emu::subdev
