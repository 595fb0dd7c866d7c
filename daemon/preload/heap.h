// /dev/dma_heap/system. Its buffers, like those that the emulator exports, are memfds.
#pragma once

#include <cstdint>

namespace v4l2emu::preload {

int HeapIoctl(uint32_t request, void* argument);

// Answers the dma-buf ioctls for a memfd. Call it when the kernel has said ENOTTY.
int BufferIoctl(int fd, uint32_t request, void* argument);

}  // namespace v4l2emu::preload
