// A scheduler whose time moves only when a test says so, and a log that a test can read.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "emulator/host/log.h"
#include "emulator/host/scheduler.h"

namespace v4l2emu::test {

class FakeScheduler : public host::Scheduler {
 public:
  host::Time Now() const override { return now_; }
  std::unique_ptr<host::Pending> At(host::Time when, std::function<void()> callback) override;
  std::unique_ptr<host::Pending> Soon(std::function<void()> callback) override;
  std::unique_ptr<host::Pending> Work(std::function<void()> job,
                                      std::function<void()> done) override;

  // Runs everything that is due within `duration`, each at its own time.
  void Advance(host::Time duration = {});

 private:
  class Handle;
  using Key = std::pair<host::Time, uint64_t>;

  host::Time now_ = std::chrono::seconds(1000);
  uint64_t next_ = 0;
  std::map<Key, std::function<void()>> due_;
};

class FakeLog : public host::Log {
 public:
  bool Shows(Level /*level*/) const override { return true; }
  void Write(Level level, std::string_view message) override;

  // A line for each notice. Details are asked for, so that their code runs, and then dropped.
  std::string notices;
};

}  // namespace v4l2emu::test
