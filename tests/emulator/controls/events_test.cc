#include <chrono>
#include <list>

#include "tests/emulator/controls/fixture.h"

namespace v4l2emu::controls {
namespace {

using Events = EntityTest;
using List = std::vector<uint32_t>;

constexpr uint32_t kValue = V4L2_EVENT_CTRL_CH_VALUE;
constexpr uint32_t kFlagBits = V4L2_EVENT_CTRL_CH_FLAGS;
constexpr uint32_t kRange = V4L2_EVENT_CTRL_CH_RANGE;

v4l2_event Event(uint32_t type, uint32_t first_word) {
  v4l2_event event = {.type = type};
  event.u.frame_sync.frame_sequence = first_word;
  return event;
}

TEST_F(Events, TheWriterHearsOnlyWithFeedback) {
  file.Subscribe(V4L2_EVENT_CTRL, kStepped);
  other.Subscribe(V4L2_EVENT_CTRL, kStepped, V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK);
  file.Set(kStepped, 6);
  EXPECT_EQ(file.Changes(), List{});
  EXPECT_EQ(other.Changes(), List{kValue});
  other.Set(kStepped, 10);
  EXPECT_EQ(file.Changes(), List{kValue});
  EXPECT_EQ(other.Changes(), List{kValue});
}

TEST_F(Events, OnlyChangesAndExecutionsAreNews) {
  for (const uint32_t id : {kStepped, kButton, kVolatile}) other.Subscribe(V4L2_EVENT_CTRL, id);
  file.Set(kStepped, 3);
  control(kVolatile).SetValue(7);
  EXPECT_EQ(control(kVolatile).value(), 7);
  EXPECT_EQ(other.wakes, 0);
  file.Set(kButton, 0);
  EXPECT_EQ(other.wakes, 1);
}

TEST_F(Events, TheInitialEventComesOnceAndHasAValueIfOneCanBeRead) {
  for (const uint32_t id : List{V4L2_CID_USER_CLASS, kStepped, kStepped, kButton}) {
    EXPECT_EQ(file.Subscribe(V4L2_EVENT_CTRL, id, V4L2_EVENT_SUB_FL_SEND_INITIAL), 0);
  }
  EXPECT_EQ(file.wakes, 2);
  EXPECT_EQ(file.Changes(), (List{kValue | kFlagBits, kFlagBits}));
}

TEST_F(Events, ANewerEventTakesTheOldersChangesAndGoesToTheBack) {
  for (const uint32_t id : {kStepped, kMenu}) other.Subscribe(V4L2_EVENT_CTRL, id);
  file.Set(kStepped, 6);
  file.Set(kMenu, 4);
  other.scheduler.Advance(std::chrono::milliseconds(1500));
  control(kStepped).SetRange({-10, 14, 4, 2});

  const std::vector<v4l2_event> events = other.Drain();
  ASSERT_EQ(events.size(), 2);
  EXPECT_EQ((List{events[0].id, events[0].sequence, events[0].pending}), (List{kMenu, 1, 1}));
  EXPECT_EQ((List{events[1].id, events[1].sequence, events[1].pending}), (List{kStepped, 2, 0}));
  EXPECT_EQ(events[1].u.ctrl.changes, kValue | kRange);
  EXPECT_EQ(events[1].u.ctrl.value, 6);
  EXPECT_EQ(events[1].u.ctrl.maximum, 14);
  EXPECT_EQ(events[1].timestamp.tv_sec, events[0].timestamp.tv_sec + 1);
  EXPECT_EQ(events[1].timestamp.tv_nsec, 500'000'000);
}

TEST_F(Events, ANewRangeMovesTheValueIntoIt) {
  file.Subscribe(V4L2_EVENT_CTRL, kMenu);
  control(kMenu).SetRange(control(kMenu).range());
  EXPECT_EQ(file.Changes(), List{});
  control(kMenu).SetRange({4, 4, 1, 4});
  EXPECT_EQ(file.Changes(), List{kValue | kRange});
  EXPECT_EQ(control(kMenu).value(), 4);
}

TEST_F(Events, NewFlagsReachTheWriterToo) {
  file.Subscribe(V4L2_EVENT_CTRL, V4L2_CID_GAIN);
  file.Subscribe(V4L2_EVENT_CTRL, kLayout);
  file.Set(V4L2_CID_AUTOGAIN, 0);
  EXPECT_EQ(file.Changes(), List{kValue | kFlagBits});
  file.Set(V4L2_CID_AUTOGAIN, 1);
  handler.SetStreaming(true);
  EXPECT_EQ(file.Changes(), (List{kFlagBits, kFlagBits}));
}

TEST_F(Events, UnsubscribingDropsWhatWaits) {
  for (const uint32_t id : {kStepped, kMenu}) {
    file.Subscribe(V4L2_EVENT_CTRL, id, V4L2_EVENT_SUB_FL_SEND_INITIAL);
  }
  file.queue.Unsubscribe(V4L2_EVENT_CTRL, kStepped);
  other.Set(kStepped, 6);
  EXPECT_EQ(file.Drain().size(), 1);
  other.Set(kMenu, 4);
  file.queue.Unsubscribe(V4L2_EVENT_ALL, 0);
  v4l2_event event;
  const Result empty = DequeueEvent(file.client, event);
  EXPECT_EQ(empty.error(), ENOENT);
  EXPECT_TRUE(empty.waits());
}

TEST_F(Events, AClosedFileLeavesTheOthersSubscribed) {
  other.Subscribe(V4L2_EVENT_CTRL, kStepped);
  File(handler, source).Subscribe(V4L2_EVENT_CTRL, kStepped);
  file.Set(kStepped, 6);
  EXPECT_EQ(other.Changes(), List{kValue});
}

TEST_F(Events, OnlyWhatIsOfferedCanBeSubscribed) {
  Handler none;
  File bare(none, source);
  EXPECT_EQ(bare.client.Admit(v4l2_event{}, false).error(), ENOTTY);
  source.Offer(V4L2_EVENT_FRAME_SYNC);
  EXPECT_EQ(bare.client.Admit(v4l2_event{}, false).error(), 0);
  EXPECT_EQ(bare.Subscribe(V4L2_EVENT_FRAME_SYNC, 0), 0);
  EXPECT_EQ(bare.Subscribe(V4L2_EVENT_FRAME_SYNC, 1), EINVAL);
  for (const uint32_t type :
       std::initializer_list<uint32_t>{V4L2_EVENT_ALL, V4L2_EVENT_CTRL, V4L2_EVENT_SOURCE_CHANGE}) {
    EXPECT_EQ(bare.Subscribe(type, 0), EINVAL);
  }
}

TEST_F(Events, ASlowReaderLosesTheOldestFrames) {
  source.Offer(V4L2_EVENT_FRAME_SYNC);
  file.Subscribe(V4L2_EVENT_FRAME_SYNC, 0);
  for (uint32_t frame = 0; frame < 25; ++frame) source.Raise(Event(V4L2_EVENT_FRAME_SYNC, frame));
  const std::vector<v4l2_event> events = file.Drain();
  ASSERT_EQ(events.size(), 10);
  EXPECT_EQ(events[0].sequence, 15);
  EXPECT_EQ(uint32_t{events[0].u.frame_sync.frame_sequence}, 15);
}

TEST_F(Events, InheritedSourceChangesMerge) {
  events::Source video;
  video.Inherit(source);
  source.Offer(V4L2_EVENT_SOURCE_CHANGE);
  File node(handler, video);
  ASSERT_EQ(node.Subscribe(V4L2_EVENT_SOURCE_CHANGE, 0), 0);
  for (const uint32_t changes : {1U, 2U}) source.Raise(Event(V4L2_EVENT_SOURCE_CHANGE, changes));
  const std::vector<v4l2_event> events = node.Drain();
  ASSERT_EQ(events.size(), 1);
  EXPECT_EQ(events[0].u.src_change.changes, 3);
}

TEST_F(Events, SubscriptionsAreCapped) {
  source.Offer(V4L2_EVENT_SOURCE_CHANGE);
  for (uint32_t id = 0; id < 1024; ++id) ASSERT_EQ(file.Subscribe(V4L2_EVENT_SOURCE_CHANGE, id), 0);
  EXPECT_EQ(file.Subscribe(V4L2_EVENT_CTRL, kStepped), ENOMEM);
  EXPECT_EQ(file.Subscribe(V4L2_EVENT_SOURCE_CHANGE, 0), 0);
}

TEST_F(Events, AllFilesTogetherHaveALimitAndEachKeepsAFew) {
  source.Offer(V4L2_EVENT_SOURCE_CHANGE);
  const auto take_all = [](File& greedy) {
    uint32_t id = 0;
    while (greedy.Subscribe(V4L2_EVENT_SOURCE_CHANGE, id) == 0) ++id;
    return id;
  };
  std::list<File> files;
  size_t total = 0;
  while (files.size() < 40) total += take_all(files.emplace_back(handler, source));
  EXPECT_EQ(total, 32768 + 40 * 16);
  EXPECT_EQ(take_all(file), 16);
  files.pop_front();
  EXPECT_EQ(take_all(other), 1024);
}

}  // namespace
}  // namespace v4l2emu::controls
