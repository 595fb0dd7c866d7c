// Changes to a pipeline, each with the shell command that makes it.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/buffers/format.h"
#include "emulator/pipeline/hardware.h"
#include "emulator/pipeline/pipeline.h"

namespace v4l2emu::pipeline {

struct Step {
  std::optional<size_t> entity;  // On whose node v4l2-ctl runs. Without it, the tool is media-ctl.
  std::string option;
  std::string argument;
  std::function<Result()> apply;
};

// "Bridge":2/1, or "Scaler":0 in an entity without streams.
std::string NameOf(const Hardware& hardware, StreamRef stream);

Step SetPadStep(const Hardware& hardware, StreamRef stream, const abi::Format& format);
Step SetCropStep(const Hardware& hardware, StreamRef stream, const Rect& crop);
Step SetRoutesStep(const Hardware& hardware, size_t entity, std::vector<board::Route> routes);
Step LinkStep(const Hardware& hardware, const media::Link& link, bool enabled);
// Sets the size and the pixel format, and the field if it is not the node's.
Step SetNodeStep(const Hardware& hardware, size_t node, const buffers::Format& format);
// What a bridge needs before it passes on the signal at its input.
std::vector<Step> LockOnSteps(const Hardware& hardware, size_t entity);

// With the nodes' names as they are here.
std::string Command(const Hardware& hardware, const Step& step);
// Finds the nodes through the media device, so it also works where they have other numbers.
std::string PortableCommand(const Hardware& hardware, const Step& step);

}  // namespace v4l2emu::pipeline
