// Prints what `ctl status` has learnt.
#pragma once

#include <string>

#include "proto/ctl.pb.h"

namespace v4l2emu::cli {

std::string StatusText(const proto::ctl::Status& status);
// With the schema's field names, numbers as numbers, and every list present.
std::string StatusJson(const proto::ctl::Status& status);

}  // namespace v4l2emu::cli
