// /dev/empty: the least that a CUSE daemon can do for an ioctl that reads and writes its argument.
#include <cuse_lowlevel.h>
#include <sys/ioctl.h>

#include <cstdio>

namespace {

void Announce(void* /*unused*/) {
  std::puts("ready");
  std::fflush(stdout);
}

void Open(fuse_req_t request, fuse_file_info* info) { fuse_reply_open(request, info); }

void Ioctl(fuse_req_t request, int command, void* argument, fuse_file_info* /*info*/,
           unsigned /*flags*/, const void* in, size_t in_size, size_t /*out_size*/) {
  if (in_size == 0) {
    const iovec whole = {argument, _IOC_SIZE(static_cast<unsigned>(command))};
    fuse_reply_ioctl_retry(request, &whole, 1, &whole, 1);
  } else {
    fuse_reply_ioctl(request, 0, in, in_size);
  }
}

}  // namespace

int main(int argc, char** argv) {
  const char* properties[] = {"DEVNAME=empty"};
  const cuse_info info = {
      .dev_info_argc = 1, .dev_info_argv = properties, .flags = CUSE_UNRESTRICTED_IOCTL};
  const cuse_lowlevel_ops operations = {.init_done = Announce, .open = Open, .ioctl = Ioctl};
  return cuse_lowlevel_main(argc, argv, &info, &operations, nullptr);
}
