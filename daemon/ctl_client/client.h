#pragma once

#include <string>

#include "proto/ctl.pb.h"

namespace v4l2emu::ctl {

// Asks the daemon whose run directory is `directory`. A failure to reach it comes as `error` too.
proto::ctl::Response Ask(const std::string& directory, const proto::ctl::Request& request);

}  // namespace v4l2emu::ctl
