// leave_call longjmp|cancel SENSOR: leaves blocked calls without returning from them, and checks
// that they hold no descriptor and take no event afterwards.
#include <fcntl.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/time.h>

#include <csetjmp>
#include <csignal>
#include <string_view>

#include "tests/daemon/preload/require.h"

namespace {

sigjmp_buf landing;

int CountDescriptors() {
  int count = 0;
  for (int fd = 0; fd < 1024; ++fd) count += fcntl(fd, F_GETFD) >= 0 ? 1 : 0;
  return count;
}

void JumpOutOfDequeue(int fd) {
  if (sigsetjmp(landing, 1) != 0) return;
  std::signal(SIGALRM, [](int) { siglongjmp(landing, 1); });
  const itimerval soon = {.it_value = {.tv_usec = 50'000}};
  setitimer(ITIMER_REAL, &soon, nullptr);
  v4l2_event event = {};
  ioctl(fd, VIDIOC_DQEVENT, &event);
  Require(false, "DQEVENT returned");
}

// The thread's first cancellation point is the wait itself.
void CancelPoll(int fd) {
  pollfd entry = {fd, POLLPRI};
  pthread_t thread = {};
  const auto wait = [](void* argument) {
    poll(static_cast<pollfd*>(argument), 1, -1);
    return argument;
  };
  pthread_create(&thread, nullptr, wait, &entry);
  pthread_cancel(thread);
  void* result = nullptr;
  pthread_join(thread, &result);
  Require(result == PTHREAD_CANCELED, "poll returned");
}

}  // namespace

int main(int argc, char** argv) {
  Require(argc == 3, "usage");
  const int fd = open(argv[2], O_RDWR);
  v4l2_event_subscription subscription = {V4L2_EVENT_CTRL, V4L2_CID_EXPOSURE,
                                          V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK};
  Require(ioctl(fd, VIDIOC_SUBSCRIBE_EVENT, &subscription) == 0, "SUBSCRIBE_EVENT");
  const int before = CountDescriptors();
  const auto leave = std::string_view(argv[1]) == "cancel" ? CancelPoll : JumpOutOfDequeue;
  for (int i = 0; i < 3; ++i) leave(fd);

  v4l2_control control = {V4L2_CID_EXPOSURE, 5};
  Require(ioctl(fd, VIDIOC_S_CTRL, &control) == 0, "S_CTRL");
  fcntl(fd, F_SETFL, O_NONBLOCK);
  v4l2_event event = {};
  Require(ioctl(fd, VIDIOC_DQEVENT, &event) == 0, "the event has gone");
  Require(CountDescriptors() == before, "descriptors have leaked");
  return 0;
}
