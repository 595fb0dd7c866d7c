// A board that has passed validation, with every default filled in and every name resolved.
// The schema in proto/ documents the fields.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "emulator/abi/bus_code.h"
#include "emulator/board/isp.h"
#include "emulator/board/pad.h"
#include "emulator/board/refusals.h"
#include "emulator/board/source.h"
#include "emulator/board/video.h"
#include "emulator/controls/spec.h"

namespace v4l2emu::board {

struct DeviceInfo {
  std::string driver;
  std::string model;
  std::string serial;
  std::string bus_info;
  uint32_t hw_revision = 0;
  uint32_t driver_version = 0;  // As KERNEL_VERSION() packs it.
};

struct Route {
  PadStream sink;
  PadStream source;
  bool active = true;
  bool fixed = false;

  bool operator==(const Route&) const = default;
};

struct Routing {
  std::vector<Route> routes;  // The fixed ones first.
  bool only_listed = false;   // The hardware has no routes but these.
  uint32_t max_routes = 256;
  bool one_to_one = false;
  bool no_sink_stream_mix = false;
  bool no_source_stream_mix = false;
  bool check_inactive = false;
};

struct Start {
  PadStream at;
  std::optional<abi::Format> format;
  std::optional<Rect> crop;
  std::optional<Rect> compose;
  std::optional<Fraction> interval;
};

struct Unchecked {
  bool colorimetry = false;
  bool field = false;
  bool flags = false;
  bool everything = false;  // With all of the above.
};

struct Entity {
  std::string name;
  uint32_t id = 0;  // Unique, and rising through the board.
  uint32_t function = 0;
  uint32_t flags = 0;
  bool has_node = true;
  std::string node;  // The wanted name, if any.
  bool read_only = false;
  bool mux = false;
  bool frame_sync = false;
  bool falls_back_to_first = false;
  bool event_ioctls = false;
  bool has_streams_api = true;    // The same throughout a board.
  abi::VendorCodes vendor_codes;  // The same throughout a board.
  Unchecked unchecked;
  Lacks lacks;
  Errors errors;
  std::vector<Pad> pads;
  std::vector<controls::Spec> controls;
  std::optional<Routing> routing;
  std::optional<Engine> engine;
  std::optional<Isp> isp;
  std::vector<Start> start;
  std::vector<size_t> ancillary;  // Indices of entities.
  std::string scene = "bars";     // A built-in name, or a path that can be opened as it is.

  // At most one of these. An entity without `video` is a sub-device.
  std::optional<Sensor> sensor;
  std::optional<Hdmi> hdmi;
  std::optional<Analog> analog;
  std::optional<Video> video;  // It has one pad, or none.

  // Whether it makes pictures. Its modes or timings then belong to its first source pad.
  bool generates() const { return sensor || hdmi || analog; }
};

struct PadRef {
  size_t entity = 0;  // An index into Board::entities.
  uint32_t pad = 0;

  auto operator<=>(const PadRef&) const = default;
};

struct Link {
  PadRef source;
  PadRef sink;
  uint32_t flags = 0;  // MEDIA_LNK_FL_*
};

struct Board {
  std::string name;
  std::string description;
  DeviceInfo device;
  std::vector<Entity> entities;
  std::vector<Link> links;        // They form no loop.
  std::vector<Board> companions;  // They have its name, and no companions.
  bool is_companion = false;
  bool ready = false;
};

}  // namespace v4l2emu::board
