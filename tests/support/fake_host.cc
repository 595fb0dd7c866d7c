#include "tests/support/fake_host.h"

#include <algorithm>

namespace v4l2emu::test {

class FakeScheduler::Handle : public host::Pending {
 public:
  Handle(FakeScheduler& scheduler, Key key) : scheduler_(scheduler), key_(std::move(key)) {}
  ~Handle() override { scheduler_.due_.erase(key_); }

 private:
  FakeScheduler& scheduler_;
  Key key_;
};

std::unique_ptr<host::Pending> FakeScheduler::At(host::Time when, std::function<void()> callback) {
  const Key key = {std::max(when, now_), next_++};
  due_.emplace(key, std::move(callback));
  return std::make_unique<Handle>(*this, key);
}

std::unique_ptr<host::Pending> FakeScheduler::Soon(std::function<void()> callback) {
  return At(now_, std::move(callback));
}

std::unique_ptr<host::Pending> FakeScheduler::Work(std::function<void()> job,
                                                   std::function<void()> done) {
  return Soon([job = std::move(job), done = std::move(done)] {
    job();
    done();
  });
}

void FakeScheduler::Advance(host::Time duration) {
  const host::Time end = now_ + duration;
  while (!due_.empty() && due_.begin()->first.first <= end) {
    auto next = due_.extract(due_.begin());
    now_ = next.key().first;
    next.mapped()();
  }
  now_ = end;
}

void FakeLog::Write(Level level, std::string_view message) {
  if (level == Level::kNotice) notices.append(message).append("\n");
}

}  // namespace v4l2emu::test
