// A scene is decoded once, and what nobody uses is not kept for ever.
#include <gtest/gtest.h>

#include "emulator/pixels/scene_cache.h"

namespace v4l2emu::pixels {
namespace {

std::string Film(char grey) {
  return "YUV4MPEG2 W100 H100 Cmono\nFRAME\n" + std::string(10'000, grey);
}

TEST(SceneCache, TheSameContentIsTheSameSceneAndOtherContentIsNot) {
  const auto scene = DecodeScene(Film('a'), "one").value();
  EXPECT_EQ(DecodeScene(Film('a'), "other").value(), scene);
  EXPECT_NE(DecodeScene(Film('b'), "one").value(), scene);
}

TEST(SceneCache, ItKeepsScenesInUseAndTheLatestIdleOnes) {
  SceneCache cache(15'000);
  const auto used = cache.Get(Film('a')).value();
  const std::weak_ptr<const Scene> older = cache.Get(Film('b')).value();
  const std::weak_ptr<const Scene> newer = cache.Get(Film('c')).value();
  EXPECT_EQ(cache.Get(Film('a')).value(), used);
  EXPECT_TRUE(older.expired());
  EXPECT_FALSE(newer.expired());
}

}  // namespace
}  // namespace v4l2emu::pixels
