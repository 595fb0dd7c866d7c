// Turns the messages of a board's tree into its structs. Each function reports its message's faults
// and then returns something that is safe to look at, but not to run.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "emulator/board/board.h"
#include "emulator/board/contains.h"
#include "emulator/board/text.h"
#include "emulator/pixels/pixel_format.h"

namespace v4l2emu::board {

inline constexpr Size kDefaultSize = {640, 480};

Board ReadBoard(const Field& field, const std::string& name);

// read_entity.cc. The id and the ancillary entities are left to the board.
Entity ReadEntity(const Field& field);

// read_links.cc. Returns the indices of the entities, each after all that feed it.
std::vector<size_t> ReadLinks(const Field& field, Board& board);
void ReadAncillary(const Field& field, const Board& board, Entity& entity);

// read_pad.cc. A pad whose format is not given has the code 0 until FillFormats.
std::vector<Pad> ReadPads(const Field& field, const Entity& entity);
// The `sink` or `source` message of a pad, which is not set for a default pad.
Field PadSettings(const Field& entity, size_t pad);

// read_geometry.cc. `field` has `size` and `discrete_size`.
void ReadSizes(const Field& field, geometry::Limits& limits, std::vector<Size>& discrete);
geometry::Limits ReadSizeLimits(const Field& field);
void ReadRatios(const Field& field, geometry::Limits& limits);
std::optional<Crop> ReadCrop(const Field& field, Size largest_input);
std::optional<Compose> ReadCompose(const Field& field);
// Reports ratios that take no input from `least` to `greatest` into the limits.
void CheckRatios(const Field& field, const geometry::Limits& limits, Size least, Size greatest);
void CheckLegalSize(const Field& field, Size size, const geometry::Limits& limits,
                    std::span<const Size> discrete);
Size Smaller(Size a, Size b);  // On each axis.
Size Larger(Size a, Size b);

// read_control.cc
std::vector<controls::Spec> ReadControls(const Field& entity);
// The one of `controls` that `field` names, or null after a fault.
const controls::Spec* FindNamedControl(const Field& field, const Field& entity,
                                       std::span<const controls::Spec> controls);
bool HoldsOneNumber(const controls::Spec& control);
// The control of `controls` that a mode's `field` names, with the range that it gives.
std::optional<ModeControl> ReadModeControl(const Field& field, const Field& entity,
                                           std::span<const controls::Spec> controls);

// read_refusals.cc. The entity has its pads.
void ReadRefusals(const Field& field, Entity& entity);

// read_sensor.cc
Sensor ReadSensor(const Field& entity, std::vector<controls::Spec>& controls);

// read_formulas.cc. The sensor has its modes. Gives `controls` their ranges at power-on.
void ReadFormulas(const Field& entity, std::vector<controls::Spec>& controls, Sensor& sensor);

// read_bridge.cc
Hdmi ReadHdmi(const Field& field);
Analog ReadAnalog(const Field& field);

// read_video.cc. Without `format`, the default pixel format is 0 until FillFormats.
Video ReadVideo(const Field& field, const std::string& entity_name);
// Why the node cannot have the format; null if it can.
const char* PixelFormatFault(const pixels::PixelFormat& format, const Video& video);

// read_pixel_rules.cc
void ReadPixelRules(const Field& field, Video& video);
// `keys` are those of a format. What they leave out is 0.
std::optional<abi::Colorimetry> ReadColorimetry(const Field& field, const std::string& keys);

// read_streams.cc
std::optional<Routing> ReadRouting(const Field& field, const Entity& entity);
std::vector<Start> ReadStart(const Field& field, const Entity& entity);

// defaults.cc. Gives pads and video nodes the formats that follow from what feeds them.
void FillFormats(Board& board, std::span<const size_t> order);

}  // namespace v4l2emu::board
