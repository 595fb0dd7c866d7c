// Checks that data can flow at all: that links are enabled, and that streams have routes.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <vector>

#include "emulator/pipeline/hardware.h"
#include "emulator/pipeline/pipeline.h"
#include "emulator/pipeline/report.h"

namespace v4l2emu::pipeline {

// The streams on a pad: those of its active routes, or stream 0 in an entity without streams.
std::set<uint32_t> StreamsOn(const Hardware& hardware, PadRef pad);

// ENOLINK for each pad that needs an enabled link.
void CheckLinksEnabled(const Hardware& hardware, const Pipeline& pipeline, Report& report);

// By entity, the routing tables that the commands suggested so far would give.
using MendedRoutes = std::map<size_t, std::vector<board::Route>>;

// Reports a stream that a link's sink expects and its source does not have.
void ReportMissingStream(const Hardware& hardware, const media::Link& link, uint32_t stream,
                         MendedRoutes& mended, Report& report);

}  // namespace v4l2emu::pipeline
