#include <algorithm>
#include <array>
#include <string>

#include "tests/emulator/controls/fixture.h"

namespace v4l2emu::controls {
namespace {

using Calls = EntityTest;
constexpr Outcome kDone = {0, 0};

TEST_F(Calls, NumbersAreAdjustedAndMenuItemsRefused) {
  const struct {
    uint32_t id;
    int32_t asked;
    int error;
    int64_t value;
  } cases[] = {
      {kStepped, 3, 0, 2},       {kStepped, 4, 0, 6},           {kStepped, -9, 0, -10},
      {kStepped, -8, 0, -6},     {kStepped, INT32_MIN, 0, -10}, {kStepped, INT32_MAX, 0, 30},
      {kLayout, -7, 0, 1},       {kBits, -1, 0, 0x80000011},    {kButton, 5, 0, 0},
      {kMenu, 4, 0, 4},          {kMenu, 0, ERANGE, 4},         {kMenu, 5, ERANGE, 4},
      {kMenu, 2, EINVAL, 4},     {kMenu, 3, EINVAL, 4},         {kIntMenu, -1, ERANGE, 0},
      {kReadOnly, 1, EACCES, 0}, {kVolatile, 1, 0, 0},          {kWide, 1, EINVAL, 0},
      {kMatrix, 11, EINVAL, 15},
  };
  for (const auto& c : cases) {
    SCOPED_TRACE(testing::Message() << std::hex << c.id << std::dec << " = " << c.asked);
    EXPECT_EQ(file.Set(c.id, c.asked), c.error);
    EXPECT_EQ(control(c.id).value(), c.value);
  }
}

TEST_F(Calls, RoundingOverflowsNothingAtTheEndsOfSixtyFourBits) {
  control(kWide).SetRange({INT64_MIN, INT64_MAX, uint64_t{1} << 62, 0});
  const std::pair<int64_t, int64_t> cases[] = {
      {INT64_MIN, INT64_MIN}, {-1, 0}, {INT64_MAX, int64_t{1} << 62}};
  for (const auto& [asked, value] : cases) {
    Elements elements = {Number(kWide, asked)};
    EXPECT_EQ(file.Set(elements), kDone);
    EXPECT_EQ(int64_t{elements[0].value64}, value);
  }
}

TEST_F(Calls, AnAdjustmentSaysWhy) {
  v4l2_control request = {V4L2_CID_VBLANK, 2};
  EXPECT_EQ(SetControl(file.client, request).reason(),
            "\"Vertical Blanking\" takes 4 to 1000 in steps of 1, so 2 becomes 4");
}

TEST_F(Calls, NextFlagsChooseBetweenPlainAndCompoundControls) {
  const auto walk = [&](uint32_t flags) {
    std::vector<uint32_t> ids;
    v4l2_query_ext_ctrl query = {.id = flags};
    for (; QueryExtControl(file.client, query).ok(); query.id |= flags) ids.push_back(query.id);
    return ids;
  };
  const std::vector<uint32_t> plain = walk(V4L2_CTRL_FLAG_NEXT_CTRL);
  ASSERT_EQ(plain.size(), 15);
  EXPECT_EQ(plain[0], V4L2_CID_USER_CLASS);
  EXPECT_EQ(plain[13], V4L2_CID_IMAGE_SOURCE_CLASS);
  EXPECT_EQ(walk(V4L2_CTRL_FLAG_NEXT_COMPOUND), (std::vector<uint32_t>{kArea, kMatrix, kDynamic}));
  EXPECT_EQ(walk(V4L2_CTRL_FLAG_NEXT_CTRL | V4L2_CTRL_FLAG_NEXT_COMPOUND).size(), 18);
}

TEST_F(Calls, OldPrivateIdsCountOnlyThirtyTwoBitControls) {
  v4l2_queryctrl query = {.id = V4L2_CID_PRIVATE_BASE + 1};
  ASSERT_TRUE(QueryControl(file.client, query).ok());
  EXPECT_EQ(query.id, V4L2_CID_PRIVATE_BASE + 1);
  EXPECT_EQ(query.type, V4L2_CTRL_TYPE_MENU);
  Elements elements = {Number(V4L2_CID_PRIVATE_BASE)};
  EXPECT_EQ(file.Get(elements), (Outcome{EINVAL, 1}));
}

TEST_F(Calls, MenusLeaveOutTheirGaps) {
  std::string items;
  for (uint32_t index = 0; index < 6; ++index) {
    v4l2_querymenu query = {.id = kMenu, .index = index};
    items += QueryMenu(file.client, query).ok() ? reinterpret_cast<char*>(query.name) : "-";
  }
  EXPECT_EQ(items, "-One--Four-");
  v4l2_querymenu query = {.id = kIntMenu, .index = 1};
  ASSERT_TRUE(QueryMenu(file.client, query).ok());
  EXPECT_EQ(int64_t{query.value}, 5'000'000'000);
}

TEST_F(Calls, AFailedCheckChangesNothingAndOnlyTryNamesTheElement) {
  const std::pair<v4l2_ext_control, int> cases[] = {{Number(kUnknown), EINVAL},
                                                    {Number(kMenu, 9), ERANGE},
                                                    {Number(kReadOnly), EACCES},
                                                    {Pointer(kMatrix, nullptr, 3), EFAULT},
                                                    {Pointer(kDynamic, nullptr, 8), ENOSPC}};
  for (const auto& [bad, error] : cases) {
    Elements tried = {Number(kStepped, 6), bad, Number(kBits)};
    Elements set = tried;
    EXPECT_EQ(file.Try(tried), (Outcome{error, 1}));
    EXPECT_EQ(file.Set(set), (Outcome{error, 3}));
    EXPECT_EQ(control(kStepped).value(), 2);
  }
}

TEST_F(Calls, ABadPayloadIsFoundAfterEarlierControlsAreSet) {
  v4l2_area empty = {0, 1};
  Elements elements = {Number(kStepped, 6), Pointer(kArea, &empty, sizeof(empty))};
  EXPECT_EQ(file.Set(elements), (Outcome{EINVAL, 1}));
  EXPECT_EQ(control(kStepped).value(), 6);
}

TEST_F(Calls, WhichSelectsAClassOrTheDefaults) {
  Elements none;
  EXPECT_EQ(file.Get(none, V4L2_CTRL_CLASS_USER), kDone);
  EXPECT_EQ(file.Get(none, V4L2_CTRL_CLASS_FLASH).error, EINVAL);
  Elements mixed = {Number(kStepped, 6), Number(V4L2_CID_VBLANK, 9)};
  EXPECT_EQ(file.Try(mixed, V4L2_CTRL_CLASS_USER), (Outcome{EINVAL, 1}));
  EXPECT_EQ(file.Set(mixed, V4L2_CTRL_WHICH_DEF_VAL), (Outcome{EINVAL, 2}));
  EXPECT_EQ(file.Set(mixed), kDone);
  EXPECT_EQ(file.Get(mixed, V4L2_CTRL_WHICH_DEF_VAL), kDone);
  EXPECT_EQ(int32_t{mixed[0].value}, 2);
}

TEST_F(Calls, TooLittleRoomGivesEnospcAndTheSize) {
  std::array<char, 2> small = {};
  Elements array = {Pointer(kMatrix, nullptr, 0)};
  EXPECT_EQ(file.Get(array), (Outcome{ENOSPC, 1}));
  EXPECT_EQ(uint32_t{array[0].size}, 4);
  Elements string = {Pointer(kString, small.data(), small.size())};
  EXPECT_EQ(file.Get(string), (Outcome{ENOSPC, 0}));
  EXPECT_EQ(uint32_t{string[0].size}, 7);
}

TEST_F(Calls, StringsKeepToTheirLengths) {
  EXPECT_EQ(control(kString).Text(), "\"  \"");
  const std::pair<std::string, int> cases[] = {
      {"", ERANGE}, {"abc", ERANGE}, {"abcdef", 0}, {"abcdefgh", ERANGE}, {"ab", 0}};
  for (auto [text, error] : cases) {
    Elements elements = {Pointer(kString, text.data(), text.size() + 1)};
    EXPECT_EQ(file.Set(elements).error, error) << text;
  }
  EXPECT_EQ(control(kString).Text(), "\"ab\"");
}

TEST_F(Calls, ADynamicArrayTakesTheLengthThatIsSet) {
  EXPECT_EQ(control(kDynamic).Text(), "[7]");
  std::array<uint16_t, 3> data = {1, 500, 3};
  Elements elements = {Pointer(kDynamic, data.data(), 5)};
  EXPECT_EQ(file.Set(elements), kDone);
  EXPECT_EQ(data, (std::array<uint16_t, 3>{1, 9, 3}));
  EXPECT_EQ(control(kDynamic).Text(), "[1, 9]");
}

TEST_F(Calls, ElementsMayShareABuffer) {
  std::array<uint8_t, 4> data = {};
  Elements elements(2, Pointer(kMatrix, data.data(), data.size()));
  EXPECT_EQ(file.Get(elements), kDone);
  EXPECT_EQ(data[3], 15);
}

TEST_F(Calls, PastTheLimitsOfACallNothingChanges) {
  std::vector<v4l2_area> areas(host::kMaxCallRanges, {1, 1});
  Elements elements = {Number(kStepped, 6)};
  for (v4l2_area& area : areas) elements.push_back(Pointer(kArea, &area, sizeof(area)));
  EXPECT_EQ(file.Set(elements), (Outcome{ENOMEM, host::kMaxCallRanges + 1}));
  Elements many(V4L2_CID_MAX_CTRLS + 1, Number(kStepped, 6));
  EXPECT_EQ(file.Set(many).error, EINVAL);
  EXPECT_EQ(control(kStepped).value(), 2);
}

TEST_F(Calls, StreamingGrabsLayoutControls) {
  handler.SetStreaming(true);
  Elements elements = {Number(kLayout, 1)};
  EXPECT_EQ(file.Try(elements), kDone);
  EXPECT_EQ(file.Set(elements), (Outcome{EBUSY, 1}));
  EXPECT_EQ(file.Set(kLayout, 0), EBUSY);
  EXPECT_EQ(file.Set(kStepped, 6), 0);
  handler.SetStreaming(false);
  EXPECT_EQ(file.Set(kLayout, 1), 0);
}

TEST_F(Calls, AVolatileManualControlCanBeSetOnlyWithItsSwitch) {
  constexpr uint32_t kAutomatic = V4L2_CTRL_FLAG_INACTIVE | V4L2_CTRL_FLAG_VOLATILE;
  EXPECT_EQ(control(V4L2_CID_GAIN).flags(), kAutomatic);
  EXPECT_EQ(file.Set(V4L2_CID_GAIN, 5), 0);
  EXPECT_EQ(control(V4L2_CID_GAIN).value(), 100);
  Elements elements = {Number(V4L2_CID_GAIN, 5), Number(V4L2_CID_AUTOGAIN, 0)};
  EXPECT_EQ(file.Set(elements), kDone);
  EXPECT_EQ(control(V4L2_CID_GAIN).value(), 5);
  EXPECT_EQ(control(V4L2_CID_GAIN).flags(), 0);
  EXPECT_EQ(file.Set(V4L2_CID_AUTOGAIN, 1), 0);
  EXPECT_EQ(control(V4L2_CID_GAIN).flags(), kAutomatic);
}

TEST_F(Calls, AValueIsFittedToTheRangeFromBeforeTheCall) {
  handler.OnChange([&](Control& changed) {
    if (changed.id() == V4L2_CID_VBLANK) control(kStepped).SetRange({-10, 10, 4, 2});
  });
  Elements elements = {Number(V4L2_CID_VBLANK, 9), Number(kStepped, 30)};
  EXPECT_EQ(file.Set(elements), kDone);
  EXPECT_EQ(control(kStepped).value(), 30);
}

TEST_F(Calls, TheFirstOfTwoEqualControlsIsInherited) {
  Handler second(EveryKind());
  Handler video;
  EXPECT_EQ(File(video, source).client.Admit(v4l2_control{}, false).error(), ENOTTY);
  video.Inherit(handler);
  video.Inherit(second);
  std::vector<uint32_t> heard;
  handler.OnChange([&](Control& changed) { heard.push_back(changed.id()); });
  File node(video, source);
  for (const uint32_t id : {kStepped, kStepped, kButton, kButton}) EXPECT_EQ(node.Set(id, 6), 0);
  EXPECT_EQ(heard, (std::vector<uint32_t>{kStepped, kButton, kButton}));
  EXPECT_EQ(second.Find(kStepped)->value(), 2);
}

TEST_F(Calls, TheGuardSeesOnlyGuardedCalls) {
  const Client client(handler, source, file.queue, [] { return Error(EBUSY, "priority"); });
  EXPECT_EQ(client.Admit(v4l2_control{}, true).error(), EBUSY);
  EXPECT_EQ(client.Admit(v4l2_control{}, false).error(), 0);
}

TEST(Catalog, KnowsControlsByTheirV4l2CtlNames) {
  const std::pair<const char*, uint32_t> cases[] = {
      {"vertical_blanking", V4L2_CID_VBLANK},
      {"Exposure", V4L2_CID_EXPOSURE},
      {"auto_exposure", V4L2_CID_EXPOSURE_AUTO},
      {"EXPOSURE_AUTO", V4L2_CID_EXPOSURE_AUTO},
      {"green_red_pixel_value", V4L2_CID_TEST_PATTERN_GREENR},
      {"3a_lock", V4L2_CID_3A_LOCK},
      {"user_controls", 0}};
  for (const auto& [name, id] : cases) EXPECT_EQ(FindStandard(name).value_or(Spec{}).id, id);
  for (const std::string& name : StandardNames()) {
    EXPECT_EQ(std::ranges::count(StandardNames(), name), 1) << name;
  }
}

TEST(Catalog, NamesWhatIsWrongWithAControl) {
  for (const Spec& spec : EveryKind()) EXPECT_EQ(Faults(spec), std::vector<std::string>{});
  const struct {
    uint32_t id;
    void (*spoil)(Spec&);
    const char* fault;
  } cases[] = {
      {kStepped, [](Spec& s) { s.id = V4L2_CID_PRIVATE_BASE; }, "outside the control classes"},
      {kStepped, [](Spec& s) { s.id = V4L2_CID_USER_CLASS; }, "entry of type \"class\""},
      {kStepped, [](Spec& s) { s.title.assign(32, 'x'); }, "1 to 31 bytes"},
      {kStepped, [](Spec& s) { s.range.min = 31; }, "min 31 is above max 30"},
      {kStepped, [](Spec& s) { s.range.step = 0; }, "step 0"},
      {kStepped, [](Spec& s) { s.range.default_value = 31; }, "default 31 is outside"},
      {kStepped, [](Spec& s) { s.manual = {kStepped}; }, "its own automatic switch"},
      {kMatrix, [](Spec& s) { s.range.max = 256; }, "holds 0 to 255"},
      {kMatrix, [](Spec& s) { s.dims.assign(4, 65536); }, "that a call can carry"},
      {kMatrix, [](Spec& s) { s.dims.assign(5, 1); }, "at most 4 dimensions"},
      {kDynamic, [](Spec& s) { s.dims.clear(); }, "exactly one dimension"},
      {kString, [](Spec& s) { s.range.max = INT32_MAX; }, "that a call can carry"},
      {kMenu, [](Spec& s) { s.range.default_value = 2; }, "gap"},
      {kMenu, [](Spec& s) { s.range.max = 5; }, "past the menu's last item"},
      {kBits, [](Spec& s) { s.range.default_value = 2; }, "bits outside"},
      {kArea, [](Spec& s) { s.area.width = 0; }, "not empty"},
  };
  const Handler handler(EveryKind());
  for (const auto& c : cases) {
    const std::vector<std::string> faults = Faults(With(handler.Find(c.id)->spec(), c.spoil));
    ASSERT_EQ(faults.size(), 1) << c.fault;
    EXPECT_NE(faults[0].find(c.fault), std::string::npos) << faults[0];
  }
}

}  // namespace
}  // namespace v4l2emu::controls
