#include "daemon/preload/heap.h"

#include <fcntl.h>
#include <linux/dma-buf.h>
#include <linux/dma-heap.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "daemon/preload/io.h"
#include "daemon/preload/libc.h"
#include "daemon/preload/numbers.h"

namespace v4l2emu::preload {
namespace {

// Copies through the kernel, which reports a bad pointer where memcpy() would crash.
bool SafeCopy(void* to, const void* from, size_t size) {
  const TableLock lock;
  int ends[2];
  if (Sys(SYS_pipe2, ends, O_CLOEXEC | O_NONBLOCK) != 0) return false;
  const auto expected = static_cast<long>(size);
  const bool copied = Sys(SYS_write, ends[1], from, size) == expected &&
                      Sys(SYS_read, ends[0], to, size) == expected;
  CloseQuietly(ends[0]);
  CloseQuietly(ends[1]);
  if (!copied) errno = EFAULT;
  return copied;
}

int Allocate(const dma_heap_allocation_data& request) {
  if (request.fd != 0 || request.len == 0 || request.heap_flags != 0 ||
      (request.fd_flags & ~uint32_t{DMA_HEAP_VALID_FD_FLAGS}) != 0) {
    return Fail(EINVAL);
  }
  const auto page = static_cast<uint64_t>(getpagesize());
  if (request.len / page >= static_cast<uint64_t>(get_phys_pages())) return Fail(ENOMEM);
  const uint64_t size = (request.len + page - 1) / page * page;
  if (size > FileSizeLimit()) return Fail(ENOMEM);
  const int fd = memfd_create(
      "dma-heap", MFD_ALLOW_SEALING | ((request.fd_flags & O_CLOEXEC) != 0 ? MFD_CLOEXEC : 0U));
  if (fd < 0) return -1;
  if (Sys(SYS_ftruncate, fd, size) != 0 ||
      Sys(SYS_fcntl, fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0) {
    CloseQuietly(fd);
    return Fail(ENOMEM);
  }
  return fd;
}

// The memory is coherent, so there is only the argument to check.
int Sync(const void* argument) {
  dma_buf_sync sync = {};
  if (!SafeCopy(&sync, argument, sizeof(sync))) return -1;
  const bool valid = (sync.flags & ~uint64_t{DMA_BUF_SYNC_VALID_FLAGS_MASK}) == 0 &&
                     (sync.flags & DMA_BUF_SYNC_RW) != 0;
  return valid ? 0 : Fail(EINVAL);
}

}  // namespace

int HeapIoctl(uint32_t request, void* argument) {
  if (request != DMA_HEAP_IOCTL_ALLOC) return Fail(EINVAL);
  dma_heap_allocation_data data = {};
  if (!SafeCopy(&data, argument, sizeof(data))) return -1;
  const int fd = Allocate(data);
  if (fd < 0) return -1;
  data.fd = static_cast<uint32_t>(fd);
  if (SafeCopy(argument, &data, sizeof(data))) return 0;
  CloseQuietly(fd);
  return -1;
}

int BufferIoctl(int fd, uint32_t request, void* argument) {
  const bool names = request == DMA_BUF_SET_NAME_A || request == DMA_BUF_SET_NAME_B;
  if (!names && request != DMA_BUF_IOCTL_SYNC) return Fail(ENOTTY);
  const long seals = Sys(SYS_fcntl, fd, F_GET_SEALS);
  if (seals < 0 || (seals & F_SEAL_SHRINK) == 0) return Fail(ENOTTY);
  return names ? 0 : Sync(argument);
}

}  // namespace v4l2emu::preload
