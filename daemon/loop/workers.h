// The threads behind Loop::Work.
#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "emulator/host/scheduler.h"
#include "emulator/host/unique_fd.h"

namespace v4l2emu::loop {

// Starts a thread only when a job finds none idle, up to one for each processor. If the system
// grants none, Report() runs the jobs.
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
  void RunNext(std::unique_lock<std::mutex>& lock);

  const host::UniqueFd finished_fd_;
  std::vector<std::thread> threads_;

  std::mutex mutex_;
  std::condition_variable job_added_;
  std::condition_variable job_ended_;
  std::list<Job*> waiting_;
  std::list<Job*> running_;
  std::list<Job*> finished_;
  bool stopping_ = false;
};

}  // namespace v4l2emu::loop
