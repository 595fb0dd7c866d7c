// Checks that data can flow at all: that links are enabled, and that streams have routes.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <vector>

#include "emulator/video/pipeline.h"
#include "emulator/video/report.h"
#include "emulator/video/shared.h"

namespace v4l2emu::video {

// The streams on a pad: those of its active routes, or stream 0 in an entity without streams.
std::set<uint32_t> StreamsOn(const Shared& shared, PadRef pad);

// ENOLINK for each pad that needs an enabled link.
void CheckLinksEnabled(const Shared& shared, const Pipeline& pipeline, Report& report);

// By entity, the routing tables that the commands suggested so far would give.
using MendedRoutes = std::map<size_t, std::vector<board::Route>>;

// Reports a stream that a link's sink expects and its source does not have.
void ReportMissingStream(const Shared& shared, const media::Link& link, uint32_t stream,
                         MendedRoutes& mended, Report& report);

}  // namespace v4l2emu::video
