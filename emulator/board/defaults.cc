#include <linux/media.h>

#include <algorithm>

#include "emulator/abi/bus_code.h"
#include "emulator/board/node_formats.h"
#include "emulator/board/read.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::board {
namespace {

constexpr uint32_t kFallbackCode = MEDIA_BUS_FMT_RGB888_1X24;

bool Flips(const Entity& entity, uint32_t id) {
  return std::any_of(entity.controls.begin(), entity.controls.end(), [id](const auto& control) {
    return control.id == id && control.range.default_value != 0;
  });
}

// The code on a pad at power-on; 0 if it has none.
uint32_t StartingCode(const Board& board, PadRef ref) {
  const Entity& entity = board.entities[ref.entity];
  for (const Start& start : entity.start) {
    if (start.at == PadStream{ref.pad, 0} && start.format &&
        abi::kBusCodes.Has(abi::DrawnCode(entity.vendor_codes, start.format->code))) {
      return start.format->code;
    }
  }
  const Pad& pad = entity.pads[ref.pad];
  if (!pad.has_format) return 0;
  if (!entity.sensor || !entity.sensor->flips_change_order) return pad.format.code;
  return abi::Flipped(pad.format.code, Flips(entity, V4L2_CID_HFLIP),
                      Flips(entity, V4L2_CID_VFLIP));
}

// The code at the far end of a pad's first link that has one; or 0.
uint32_t LinkedCode(const Board& board, PadRef ref) {
  for (const Link& link : board.links) {
    if (link.sink != ref && link.source != ref) continue;
    const uint32_t code = StartingCode(board, link.sink == ref ? link.source : link.sink);
    if (code != 0) return code;
  }
  return 0;
}

void SetCode(Pad& pad, uint32_t code) {
  if (pad.format.code != 0) return;
  pad.format.code = code != 0 ? code : kFallbackCode;
  pad.format.colorimetry = abi::DefaultColorimetry(pad.format.code);
}

// The sink pad that a source follows at power-on.
uint32_t InputOf(const Board& board, PadRef source) {
  const Entity& entity = board.entities[source.entity];
  if (entity.routing) {
    for (const Route& route : entity.routing->routes) {
      if (route.active && route.source.pad == source.pad) return route.sink.pad;
    }
  }
  for (const Link& link : board.links) {
    if (entity.mux && link.sink.entity == source.entity && (link.flags & MEDIA_LNK_FL_ENABLED)) {
      return link.sink.pad;
    }
  }
  return entity.pads[source.pad].inputs[0];
}

uint32_t PixelFormatFor(const Video& video, uint32_t code) {
  for (const auto fits : {&pixels::PixelFormat::FitsExactly, &pixels::PixelFormat::Fits}) {
    for (const uint32_t fourcc : video.pixel_formats) {
      if ((FindNodeFormat(video, fourcc)->*fits)(code)) return fourcc;
    }
  }
  return video.pixel_formats[0];
}

uint32_t CodeFor(const Video& video, uint32_t fourcc) {
  const pixels::PixelFormat& format = *FindNodeFormat(video, fourcc);
  if (!format.declared_codes.empty()) return format.declared_codes[0];
  for (const abi::Named& code : abi::kBusCodes.entries()) {
    if (format.FitsExactly(code.value)) return code.value;
  }
  return 0;
}

void FillVideo(Board& board, size_t index, Video& video) {
  // What an output node feeds comes later in the order, so only a code that it states is known.
  const uint32_t linked = LinkedCode(board, {index, 0});
  if (video.default_pixel_format == 0) {
    video.default_pixel_format =
        video.plain ? video.pixel_formats[0] : PixelFormatFor(video, linked);
  }
  for (Pad& pad : board.entities[index].pads) {
    SetCode(pad, CodeFor(video, video.default_pixel_format));
    pad.format.size = video.default_size;
  }
}

void FillSubdev(Board& board, size_t index) {
  std::vector<Pad>& pads = board.entities[index].pads;
  for (uint32_t i = 0; i < pads.size(); ++i) {
    if (pads[i].sink) SetCode(pads[i], LinkedCode(board, {index, i}));
  }
  for (uint32_t i = 0; i < pads.size(); ++i) {
    Pad& pad = pads[i];
    if (pad.sink) continue;
    const uint32_t input = pad.inputs.empty() ? 0 : pads[InputOf(board, {index, i})].format.code;
    SetCode(pad, pad.DefaultCodeFor(input));
  }
}

}  // namespace

void FillFormats(Board& board, std::span<const size_t> order) {
  for (Entity& entity : board.entities) {
    for (Pad& pad : entity.pads) {
      if (!pad.codes.empty() && (pad.inputs.empty() || pad.independent)) SetCode(pad, pad.codes[0]);
    }
  }
  for (const size_t index : order) {
    if (std::optional<Video>& video = board.entities[index].video) {
      FillVideo(board, index, *video);
    } else {
      FillSubdev(board, index);
    }
  }
}

}  // namespace v4l2emu::board
