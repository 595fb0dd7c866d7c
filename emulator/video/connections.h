// Checks that data can flow at all: that links are enabled, and that streams have routes.
#pragma once

#include <cstdint>
#include <set>

#include "emulator/video/pipeline.h"
#include "emulator/video/report.h"
#include "emulator/video/shared.h"

namespace v4l2emu::video {

// The streams on a pad: those of its active routes, or stream 0 in an entity without streams.
std::set<uint32_t> StreamsOn(const Shared& shared, PadRef pad);

// ENOLINK for each pad that needs an enabled link.
void CheckLinksEnabled(const Shared& shared, const Pipeline& pipeline, Report& report);

// Reports a stream that a link's sink expects and its source does not have.
void ReportMissingStream(const Shared& shared, const media::Link& link, uint32_t stream,
                         Report& report);

}  // namespace v4l2emu::video
