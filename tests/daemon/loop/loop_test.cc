#include "daemon/loop/loop.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/epoll.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <future>
#include <string>
#include <thread>
#include <vector>

#include "daemon/loop/log.h"

namespace v4l2emu::loop {
namespace {

using Handle = std::unique_ptr<host::Pending>;
using Level = host::Log::Level;
using std::chrono::milliseconds;

class LoopTest : public testing::Test {
 protected:
  LoopTest() {
    std::array<int, 2> ends = {};
    EXPECT_EQ(pipe(ends.data()), 0);
    reader_ = host::UniqueFd(ends[0]);
    writer_ = host::UniqueFd(ends[1]);
    fcntl(reader_.get(), F_SETFL, O_NONBLOCK);
  }

  std::string ReadPipe() {
    std::string text(1 << 16, '\0');
    const ssize_t size = read(reader_.get(), text.data(), text.size());
    text.resize(size > 0 ? static_cast<size_t>(size) : 0);
    return text;
  }

  std::function<void()> Note(char mark) {
    return [this, mark] { order_ += mark; };
  }

  std::unique_ptr<Loop> loop_ = *Loop::Create();
  std::function<void()> stop_ = [this] { loop_->Stop(); };
  std::string order_;
  host::UniqueFd reader_;
  host::UniqueFd writer_;
};

TEST_F(LoopTest, TimersFireInOrderAndNeverEarly) {
  const host::Time start = loop_->Now();
  const Handle last = loop_->At(start + milliseconds(3), stop_);
  const Handle second = loop_->At(start + milliseconds(2), Note('b'));
  const Handle past = loop_->At(host::Time(0), Note('a'));
  loop_->At(start + milliseconds(1), Note('x')).reset();
  loop_->Run();
  EXPECT_EQ(order_, "ab");
  EXPECT_GE(loop_->Now(), start + milliseconds(3));
}

TEST_F(LoopTest, TimersThatAreAllLateStillFireInOrder) {
  const Handle last = loop_->At(loop_->Now(), stop_);
  std::vector<Handle> timers;
  for (const char mark : std::string("dbfaec")) {
    timers.push_back(loop_->At(host::Time(mark), Note(mark)));
  }
  loop_->Run();
  EXPECT_EQ(order_, "abcdef");
}

TEST_F(LoopTest, ACallbackMayCancelItselfAndThoseAfterIt) {
  Handle first;
  Handle second;
  Handle timer;
  const std::string owned(100, 'a');
  first = loop_->Soon([&, owned] {
    first.reset();
    second.reset();
    order_ += owned.back();
  });
  second = loop_->Soon(Note('x'));
  timer = loop_->At(loop_->Now(), [&, owned] {
    timer.reset();
    order_ += owned.back();
    loop_->Stop();
  });
  EXPECT_EQ(order_, "");
  loop_->Run();
  EXPECT_EQ(order_, "aa");
}

TEST_F(LoopTest, AnEndlessChainDoesNotStarveDescriptors) {
  Handle link;
  const std::function<void()> chain = [&] {
    EXPECT_EQ(write(writer_.get(), "x", 1), 1);
    link = loop_->Soon(chain);
  };
  link = loop_->Soon(chain);
  const auto watch = loop_->OnReady(reader_.get(), EPOLLIN, [this](uint32_t) { loop_->Stop(); });
  loop_->Run();
  EXPECT_LE(ReadPipe().size(), 2U);
}

TEST_F(LoopTest, AWatchThatEndsOrChangesIsNotToldOfWhatWasReadyBefore) {
  const host::UniqueFd second(dup(writer_.get()));
  const host::UniqueFd third(dup(writer_.get()));
  std::unique_ptr<Watch> ended;
  std::unique_ptr<Watch> changed;
  std::unique_ptr<Watch> first = loop_->OnReady(writer_.get(), EPOLLOUT, [&](uint32_t) {
    ended.reset();
    changed->SetEvents(EPOLLIN);
    order_ += 'a';
    first.reset();
  });
  ended = loop_->OnReady(second.get(), EPOLLOUT, [this](uint32_t) { order_ += 'x'; });
  changed = loop_->OnReady(third.get(), EPOLLOUT, [this](uint32_t) { order_ += 'y'; });
  const Handle end = loop_->At(loop_->Now() + milliseconds(1), stop_);
  loop_->Run();
  EXPECT_EQ(order_, "a");
}

TEST_F(LoopTest, DescriptorsThatStayReadyTakeTurnsWithEachOtherAndWithTimers) {
  constexpr size_t kDescriptors = 200;  // More than one wait collects.
  std::vector<host::UniqueFd> descriptors;
  std::vector<std::unique_ptr<Watch>> watches;
  std::vector<int> turns(kDescriptors);
  Handle end;
  for (int& count : turns) {
    descriptors.emplace_back(dup(writer_.get()));
    watches.push_back(loop_->OnReady(descriptors.back().get(), EPOLLOUT, [&](uint32_t) {
      if (++count == 3 && end == nullptr) end = loop_->At(loop_->Now(), stop_);
    }));
  }
  loop_->Run();
  const auto [fewest, most] = std::minmax_element(turns.begin(), turns.end());
  EXPECT_GE(*fewest, 2);
  EXPECT_LE(*most - *fewest, 1);
}

TEST_F(LoopTest, TimersThatAreDueDoNotEachWaitForARoundOfClients) {
  const auto watch = loop_->OnReady(writer_.get(), EPOLLOUT, [this](uint32_t) { order_ += 'c'; });
  std::vector<Handle> timers(30);
  for (Handle& timer : timers) timer = loop_->At(host::Time(1000), Note('t'));
  const Handle end = loop_->At(loop_->Now(), stop_);
  loop_->Run();
  EXPECT_NE(order_.find(std::string(30, 't')), std::string::npos) << order_;
}

TEST_F(LoopTest, AnEndlessChainOfTimersDoesNotStarveDescriptors) {
  Handle timer;
  const std::function<void()> chain = [&] {
    EXPECT_EQ(write(writer_.get(), "x", 1), 1);
    timer = loop_->At(host::Time(0), chain);
  };
  timer = loop_->At(host::Time(0), chain);
  const auto watch = loop_->OnReady(reader_.get(), EPOLLIN, [this](uint32_t) { loop_->Stop(); });
  loop_->Run();
  EXPECT_LT(ReadPipe().size(), 100U);
}

TEST_F(LoopTest, ASignalBecomesACallback) {
  uint32_t received = 0;
  const Handle handle = loop_->OnSignal(SIGUSR1, [&](const signalfd_siginfo& info) {
    received = info.ssi_signo;
    loop_->Stop();
  });
  raise(SIGUSR1);
  loop_->Run();
  EXPECT_EQ(received, uint32_t{SIGUSR1});
}

TEST_F(LoopTest, WorkRunsElsewhereAndEndsHere) {
  std::thread::id worked;
  std::thread::id ended;
  const Handle work = loop_->Work([&] { worked = std::this_thread::get_id(); },
                                  [&] {
                                    ended = std::this_thread::get_id();
                                    loop_->Stop();
                                  });
  loop_->Run();
  EXPECT_NE(worked, std::thread::id());
  EXPECT_NE(worked, ended);
  EXPECT_EQ(ended, std::this_thread::get_id());
}

TEST_F(LoopTest, CancellingWaitsForAStartedJobAndDropsItsEnd) {
  std::promise<void> started;
  std::atomic<bool> finished = false;
  Handle work = loop_->Work(
      [&] {
        started.set_value();
        std::this_thread::sleep_for(milliseconds(20));
        finished = true;
      },
      Note('x'));
  started.get_future().wait();
  work.reset();
  EXPECT_TRUE(finished);
  work = loop_->Work([] {}, stop_);
  loop_->Run();
  EXPECT_EQ(order_, "");
}

TEST_F(LoopTest, VerbosityChoosesWhatIsLogged) {
  for (const auto& [verbosity, expected] :
       {std::pair(Verbosity::kQuiet, ""), std::pair(Verbosity::kNormal, "v4l2-emu: a\n  b?\n"),
        std::pair(Verbosity::kVerbose, "v4l2-emu: a\n  b?\nv4l2-emu: c\n")}) {
    Log log(*loop_, verbosity, writer_.get());
    log.Write(Level::kNotice, "a\n  b\x1b");
    log.Write(Level::kDetail, "c");
    EXPECT_EQ(ReadPipe(), expected);
  }
}

TEST_F(LoopTest, AFullPipeLosesMessagesAndCountsThem) {
  constexpr size_t kMessages = 4000;
  const std::string message(1000, 'm');
  Log log(*loop_, Verbosity::kVerbose, writer_.get());  // Which folds nothing.
  for (size_t i = 0; i < kMessages; ++i) log.Write(Level::kNotice, message);
  EXPECT_EQ(fcntl(writer_.get(), F_GETFL) & O_NONBLOCK, 0);

  std::string text;
  Handle last;
  const auto watch = loop_->OnReady(reader_.get(), EPOLLIN, [&](uint32_t) {
    text += ReadPipe();
    if (last == nullptr && text.size() > Output::kMaxBacklog / 2) {
      last = loop_->Soon([&] { log.Write(Level::kNotice, "end"); });
    }
    if (text.ends_with("end\n")) loop_->Stop();
  });
  loop_->Run();
  const size_t kept = text.size() / ("v4l2-emu: " + message + "\n").size();
  EXPECT_NE(text.find(": " + std::to_string(kMessages - kept) + " messages were dropped"),
            std::string::npos);
}

TEST_F(LoopTest, AReaderThatHasGoneRaisesNoSignal) {
  reader_ = {};
  EXPECT_EXIT(
      {
        Log log(*loop_, Verbosity::kNormal, writer_.get());
        log.Write(Level::kNotice, "unread");
        _exit(0);
      },
      testing::ExitedWithCode(0), "");
}

}  // namespace
}  // namespace v4l2emu::loop
