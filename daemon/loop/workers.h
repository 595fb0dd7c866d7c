// The threads behind Loop::Work.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "emulator/host/scheduler.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::loop {

// Starts a thread only when a job finds none idle, up to one for each processor.
class Workers {
 public:
  // `finished` is an eventfd. Call Report() when it is readable.
  explicit Workers(host::UniqueFd finished);
  ~Workers();

  std::unique_ptr<host::Pending> Add(std::function<void()> job, std::function<void()> done);
  // Calls `done` for the jobs that have finished.
  void Report();

 private:
  class Job;

  void StartThread();
  void Serve();

  const host::UniqueFd finished_fd_;
  std::vector<std::thread> threads_;

  std::mutex mutex_;
  std::condition_variable job_added_;
  std::condition_variable job_ended_;
  std::deque<Job*> waiting_;
  std::deque<Job*> finished_;
  size_t running_ = 0;
  bool stopping_ = false;
};

}  // namespace v4l2emu::loop
