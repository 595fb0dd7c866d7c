// Nodes in epoll sets. Each gets a channel that stands in the real set and is readable while the
// node is ready, so a set can itself be polled, or be part of another.
#pragma once

#include "daemon/preload/table.h"

namespace v4l2emu::preload {

// The process has closed its last descriptor of this node or set.
void CloseWatches(Entry entry);

}  // namespace v4l2emu::preload
