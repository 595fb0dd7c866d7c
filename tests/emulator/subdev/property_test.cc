// What must hold for any block and any request, on seeded random boards.
#include <gtest/gtest.h>

#include <climits>
#include <map>
#include <random>

#include "absl/strings/str_cat.h"
#include "emulator/board/load.h"
#include "tests/emulator/subdev/pad_client.h"

namespace v4l2emu::test {
namespace {

constexpr uint32_t kSinks = 2;
constexpr uint32_t kPads = 4;

class Dice {
 public:
  explicit Dice(uint32_t seed) : engine_(seed) {}

  uint32_t Below(uint32_t limit) { return static_cast<uint32_t>(engine_() % limit); }
  template <class T>
  T OneOf(std::initializer_list<T> choices) {
    return choices.begin()[Below(static_cast<uint32_t>(choices.size()))];
  }
  uint32_t Length() {
    return Below(5) != 0 ? Below(200) : OneOf({0U, 1U, 1U << 31, UINT_MAX - 1, UINT_MAX});
  }
  int32_t Offset() {
    return Below(5) != 0 ? static_cast<int32_t>(Below(120)) - 20 : OneOf({INT_MIN, -1, INT_MAX});
  }

  std::string Board() {
    const std::string canvas = OneOf({"", "", "canvas: '150x130'"});
    std::string text = "entity { name: 'B' ";
    for (uint32_t pad = 0; pad < kSinks; ++pad) {
      text += "pad { sink { code: ['Y8_1X8', 'Y10_1X10'] size { min: '16x16' max: '160x120' ";
      text += Maybe(Step("align")) + "} ";
      text += Maybe("crop { " + Limits() + "}");
      const std::string compose = "compose { " + canvas + Limits();
      text += Maybe(compose + Ratios() + "}") + "} } ";
    }
    for (uint32_t pad = kSinks; pad < kPads; ++pad) {
      text += absl::StrCat("pad { source { input: ", Below(kSinks), " ");
      text += Maybe("crop { " + Limits() + "}");
      text += Maybe("scale { " + Ratios() + "}") + "} } ";
    }
    return text + "}";
  }

 private:
  std::string Maybe(const std::string& text) { return Below(2) == 0 ? text + " " : ""; }
  std::string Step(const char* field) {
    const uint32_t width = 1 + Below(4);
    return absl::StrCat(" ", field, ": '", width, "x", 1 + Below(4), "'");
  }
  std::string Limits() {
    std::string text = Maybe(" min: '4x6'");
    text += OneOf({" max: '100x90'", " max: '400x300'"});
    text += Maybe(Step("align"));
    return text + Maybe(Step("offset_align"));
  }
  std::string Ratios() {
    return OneOf({"", " max_downscale: 3", " max_downscale: 1 max_upscale: 2.5",
                  " factor: ['1', '1/2', '2']",
                  " max_downscale: 4 vertical { factor: ['1', '1/3'] }"});
  }

  std::mt19937 engine_;
};

// Everything that a client can read, by pad and stage.
constexpr uint32_t kFormat = ~0U;
using Snapshot = std::map<std::pair<uint32_t, uint32_t>, std::string>;

Snapshot Read(PadClient& b) {
  Snapshot all;
  for (uint32_t pad = 0; pad < kPads; ++pad) {
    b.Format({pad});
    all[{pad, kFormat}] = abi::Full(b.last());
    EXPECT_FALSE(Rect::Of(b.last().size).empty());
    for (const auto& [target, bounds] :
         {std::pair<uint32_t, uint32_t>(kCrop, V4L2_SEL_TGT_CROP_BOUNDS),
          std::pair<uint32_t, uint32_t>(kCompose, V4L2_SEL_TGT_COMPOSE_BOUNDS)}) {
      const std::optional<Rect> rect = ParseRect(all[{pad, target}] = b.Selection({pad}, target));
      if (!rect) continue;
      EXPECT_FALSE(rect->empty());
      EXPECT_TRUE(ParseRect(b.Selection({pad}, bounds)).value().Contains(*rect))
          << "pad " << pad << " " << *rect;
    }
  }
  return all;
}

void CheckRequest(Dice& dice, PadClient& b) {
  const Snapshot before = Read(b);
  const uint32_t pad = dice.Below(kPads);
  const uint32_t stage = dice.OneOf({kFormat, kCrop, kCompose});
  const uint32_t flags = stage == kFormat ? 0 : dice.Below(8);
  const Rect rect = {dice.Offset(), dice.Offset(), dice.Length(), dice.Length()};
  const abi::Format format = {dice.OneOf<uint32_t>({0, MEDIA_BUS_FMT_Y10_1X10, UINT_MAX}),
                              rect.size(),
                              dice.Below(12),
                              {dice.Below(15), dice.Below(9), dice.Below(9), dice.Below(4)}};
  SCOPED_TRACE(absl::StrCat("pad ", pad, " stage ", stage, " flags ", flags, " ", ToString(rect)));
  const auto set = [&](const abi::Format& f, const Rect& r) {
    return stage == kFormat ? b.SetFormat({pad}, f) : b.Select({pad}, stage, r, flags);
  };

  const std::string answer = set(format, rect);
  const abi::Format returned = b.last();
  const Snapshot after = Read(b);
  for (const auto& [place, value] : after) {
    const bool same_pad = place.first == pad;
    const bool may_change =
        (flags & V4L2_SEL_FLAG_KEEP_CONFIG) != 0 ? same_pad && place.second == stage
        : pad >= kSinks ? same_pad && (place.second == kFormat || stage != kFormat)
                        : same_pad || place.first >= kSinks;
    if (!may_change) {
      EXPECT_EQ(value, before.at(place)) << "pad " << place.first;
    }
  }
  EXPECT_EQ(set(format, rect), answer);
  EXPECT_EQ(Read(b), after);
  EXPECT_EQ(set(returned, ParseRect(answer).value_or(rect)), answer);
  EXPECT_EQ(Read(b), after);
}

TEST(RandomBlocks, KeepTheSpecificationsPromises) {
  int boards = 0;
  for (uint32_t seed = 0; seed < 200 && !HasFailure(); ++seed) {
    Dice dice(seed);
    const std::string text = dice.Board();
    SCOPED_TRACE(text);
    // Some random limits contradict each other, and the loader refuses those.
    absl::StatusOr<board::Board> board = board::Parse(text, "random");
    if (!board.ok()) continue;
    ++boards;
    Rig rig(*std::move(board));
    PadClient b(rig, "B", seed % 2);
    for (int request = 0; request < 25 && !HasFailure(); ++request) CheckRequest(dice, b);
  }
  EXPECT_GT(boards, 100);
}

}  // namespace
}  // namespace v4l2emu::test
