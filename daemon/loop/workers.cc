#include "daemon/loop/workers.h"

#include <sched.h>
#include <sys/eventfd.h>

#include <csignal>
#include <system_error>
#include <utility>

namespace v4l2emu::loop {
namespace {

size_t Processors() {
  static const int count = [] {
    cpu_set_t set;
    return sched_getaffinity(0, sizeof(set), &set) == 0 ? CPU_COUNT(&set) : 1;
  }();
  return static_cast<size_t>(count);
}

}  // namespace

class Workers::Job final : public host::Pending {
 public:
  Job(Workers& owner, std::function<void()> job, std::function<void()> then)
      : work(std::move(job)), done(std::move(then)), owner_(owner) {}

  ~Job() override {
    std::unique_lock lock(owner_.mutex_);
    owner_.job_ended_.wait(lock, [this] { return !running; });
    std::erase(owner_.waiting_, this);
    std::erase(owner_.finished_, this);
  }

  std::function<void()> work;
  std::function<void()> done;
  bool running = false;

 private:
  Workers& owner_;
};

Workers::Workers(host::UniqueFd finished) : finished_fd_(std::move(finished)) {}

Workers::~Workers() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  job_added_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

std::unique_ptr<host::Pending> Workers::Add(std::function<void()> job, std::function<void()> done) {
  auto handle = std::make_unique<Job>(*this, std::move(job), std::move(done));
  std::unique_lock lock(mutex_);
  waiting_.push_back(handle.get());
  const bool none_idle = running_.size() + waiting_.size() > threads_.size();
  lock.unlock();
  if (none_idle && threads_.size() < Processors()) StartThread();
  if (threads_.empty()) eventfd_write(finished_fd_.get(), 1);
  job_added_.notify_one();
  return handle;
}

void Workers::Report() {
  eventfd_t count = 0;
  eventfd_read(finished_fd_.get(), &count);
  // Jobs that end meanwhile wait for the next turn, so that they cannot starve clients.
  for (; count > 0; --count) {
    std::unique_lock lock(mutex_);
    if (threads_.empty() && !waiting_.empty()) RunNext(lock);
    if (finished_.empty()) return;
    const std::function<void()> done = std::move(finished_.front()->done);
    finished_.pop_front();
    lock.unlock();
    done();
  }
}

void Workers::StartThread() {
  // A thread inherits the mask, and signals are for the loop.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  for (const int fault : {SIGBUS, SIGFPE, SIGILL, SIGSEGV}) sigdelset(&all, fault);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  try {
    threads_.emplace_back(&Workers::Serve, this);
  } catch (const std::system_error&) {
    // A limit on processes or memory. The next job tries again.
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

void Workers::Serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    job_added_.wait(lock, [this] { return stopping_ || !waiting_.empty(); });
    if (stopping_) return;
    RunNext(lock);
    lock.unlock();
    job_ended_.notify_all();
    eventfd_write(finished_fd_.get(), 1);
    lock.lock();
  }
}

void Workers::RunNext(std::unique_lock<std::mutex>& lock) {
  // Moving the list's own element takes no memory, of which the job may have left none.
  running_.splice(running_.end(), waiting_, waiting_.begin());
  const auto place = std::prev(running_.end());
  Job* job = *place;
  job->running = true;
  lock.unlock();
  job->work();
  lock.lock();
  job->running = false;
  finished_.splice(finished_.end(), running_, place);
}

}  // namespace v4l2emu::loop
